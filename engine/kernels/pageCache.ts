import { Eviction } from './Eviction.js';
import { FRAME_BYTES, FRAME_COUNT, FRAMES, heapInts, type Pointer } from './heap.js';
import { PAGE_SHIFT, PAGE_SIZE, PAGE_TABLE, PAGE_TABLE_MASK } from './layout.js';

/** Fills a frame with one page of a file and its overlap, or throws. */
export type PageLoader = (page: number, frame: Pointer) => void;

interface Mapping {
  readonly first: number;
  readonly count: number;
  readonly load: PageLoader;
}

const LAST_PAGE = 2 ** 30;

const slotOf = (page: number): number => (PAGE_TABLE >> 2) + ((page & PAGE_TABLE_MASK) << 1);

/**
 * What `mmap` would be if WebAssembly had it: every open file gets a run of page numbers, and pages are loaded into
 * frames on first touch. Kernels and TypeScript both find a frame through the page table, and call `fault` on a
 * miss. Being in the table is a page's "recently used" bit, by which `Eviction` chooses a frame once all are taken.
 */
class PageCache {
  /** By rising `first`. */
  private readonly mappings: Mapping[] = [];
  private readonly frameOfPage = new Map<number, number>();
  private readonly pageOfFrame: number[] = [];
  private readonly freeFrames: number[] = [];
  private readonly eviction = new Eviction(FRAME_COUNT, (frame) => this.unlist(this.pageOfFrame[frame]));
  private mappedPages = 0;

  get bytesInUse(): number {
    return this.frameOfPage.size * FRAME_BYTES;
  }

  /** Every open file would fit whole, so no page will push out another. */
  get hasRoomForAll(): boolean {
    return this.mappedPages <= FRAME_COUNT;
  }

  /** The page is here already, or would still leave an eighth of the frames free. */
  canSpare(page: number): boolean {
    return this.frameOfPage.size < FRAME_COUNT - (FRAME_COUNT >> 3) || this.frameOfPage.has(page);
  }

  /** Returns the number of the file's first page. Page 0 is never used, so an empty slot matches nothing. */
  map(count: number, load: PageLoader): number {
    let first = 1;
    let place = 0;
    for (; place < this.mappings.length && first + count > this.mappings[place].first; place++) {
      first = this.mappings[place].first + this.mappings[place].count;
    }
    if (first + count > LAST_PAGE) throw new RangeError('More than 16 TB of segments are open in one thread.');
    this.mappings.splice(place, 0, { first, count, load });
    this.mappedPages += count;
    return first;
  }

  unmap(first: number): void {
    const [{ count }] = this.mappings.splice(this.placeOf(first), 1);
    this.mappedPages -= count;
    for (let page = first; page < first + count; page++) {
      const frame = this.frameOfPage.get(page);
      if (frame === undefined) continue;
      this.unlist(page);
      this.frameOfPage.delete(page);
      this.freeFrames.push(frame);
    }
  }

  fault(page: number): Pointer {
    const frame = this.frameOfPage.get(page) ?? this.load(page);
    const pointer = FRAMES + frame * FRAME_BYTES;
    this.eviction.noteUse(frame);
    heapInts[slotOf(page)] = page;
    heapInts[slotOf(page) + 1] = pointer;
    return pointer;
  }

  private load(page: number): number {
    const mapping = this.mappings[this.placeOf(page)];
    if (mapping === undefined || page < mapping.first || page >= mapping.first + mapping.count) {
      throw new RangeError('A segment was read after it was closed, or past its end.');
    }
    const frame = this.freeFrames.pop() ?? this.claimFrame(page);
    this.pageOfFrame[frame] = page;
    try {
      mapping.load(page - mapping.first, FRAMES + frame * FRAME_BYTES);
    } catch (error) {
      this.freeFrames.push(frame);
      throw error;
    }
    this.frameOfPage.set(page, frame);
    return frame;
  }

  private claimFrame(page: number): number {
    if (this.pageOfFrame.length < FRAME_COUNT) return this.pageOfFrame.length;
    const frame = this.eviction.frameFor(page);
    this.frameOfPage.delete(this.pageOfFrame[frame]);
    return frame;
  }

  /** Takes a page out of the table, and tells whether it was there. */
  private unlist(page: number): boolean {
    if (heapInts[slotOf(page)] !== page) return false;
    heapInts[slotOf(page)] = 0;
    return true;
  }

  private placeOf(page: number): number {
    let low = 0;
    for (let high = this.mappings.length - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.mappings[middle].first <= page) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

/** This thread's cache, shared by all its shards. `CALLA_CACHE_MB` sets its size. */
export const pageCache: PageCache = new PageCache();

/** A pointer to `offset` in the file mapped at `first`, with at least `PAGE_OVERLAP` bytes after it. */
export function pointerTo(first: number, offset: number): Pointer {
  const page = first + (offset >>> PAGE_SHIFT);
  const slot = slotOf(page);
  return (heapInts[slot] === page ? heapInts[slot + 1] : pageCache.fault(page)) + (offset & (PAGE_SIZE - 1));
}
