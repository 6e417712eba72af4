import { createRequire } from 'node:module';
import { LRUCache } from 'lru-cache';
import type { RoaringBitmap32 } from 'roaring-wasm';
import { isShortOfAddresses } from '../../kernels/heap.js';
import type { Segment } from '../../segment/Segment.js';

const DEFAULT_MB = 32;
const MAX_MB = 1024;

/** An entry's key and objects, beside its bitmap. */
const ENTRY_BYTES = 512;
/** How many pairs of a segment and a filter are watched for a repeat. */
const MAX_WATCHED = 16_384;
/** A filter that was tried and not kept is seen this many times before it gets another try. */
const SIGHTINGS_BETWEEN_TRIES = 256;

let roaring: typeof import('roaring-wasm') | undefined;

/** A bitmap in WebAssembly's memory, which is freed when the last holder lets go. Its maker is the first. */
class SharedBitmap {
  readonly bitmap: RoaringBitmap32;
  private holders = 1;

  constructor() {
    // Never the addon: a process that only reads loads none.
    roaring ??= createRequire(import.meta.url)('roaring-wasm') as typeof import('roaring-wasm');
    this.bitmap = new roaring.RoaringBitmap32();
  }

  retain(): this {
    this.holders++;
    return this;
  }

  release(): void {
    if (--this.holders === 0) this.bitmap.dispose();
  }
}

/** What the cache knows of one open segment. */
interface Shelf {
  /** Starts each of its keys. */
  readonly prefix: string;
  readonly keys: Set<string>;
}

/**
 * The matches of repeated filters, by segment. They include deleted documents, so an entry holds for every snapshot,
 * until it is the least recently used or its segment is closed. A filter is named by its `filterKey`.
 */
export class FilterCache {
  private readonly entries: LRUCache<string, { matches: SharedBitmap; shelf: Shelf }>;
  /** How many more sightings each filter needs before it is tried. */
  private readonly waits = new LRUCache<string, number>({ max: MAX_WATCHED });
  private readonly shelves = new WeakMap<Segment, Shelf>();
  private segmentsSeen = 0;

  constructor(maxBytes: number) {
    this.entries = new LRUCache({
      maxSize: maxBytes,
      dispose({ matches, shelf }, key) {
        shelf.keys.delete(key);
        matches.release();
      },
    });
  }

  get bytesInUse(): number {
    return this.entries.calculatedSize;
  }

  /** Whoever wants them past the next `put` must retain them. */
  get(segment: Segment, filter: string): SharedBitmap | undefined {
    return this.entries.get(this.shelfOf(segment).prefix + filter)?.matches;
  }

  /** Notes a miss. True if it is a repeat, and this search is the one that should try to fill the entry. */
  missed(segment: Segment, filter: string): boolean {
    const key = this.shelfOf(segment).prefix + filter;
    const wait = this.waits.get(key) ?? 2;
    this.waits.set(key, wait === 1 ? SIGHTINGS_BETWEEN_TRIES : wait - 1);
    return wait === 1;
  }

  /** Empty, and the caller's to release. */
  newBitmap(): SharedBitmap {
    return new SharedBitmap();
  }

  /** Retains `matches`, unless they are larger than the whole cache. */
  put(segment: Segment, filter: string, matches: SharedBitmap): void {
    matches.bitmap.optimize();
    const size = ENTRY_BYTES + matches.bitmap.getSerializationSizeInBytes('portable');
    if (size > this.entries.maxSize) return;
    const shelf = this.shelfOf(segment);
    const key = shelf.prefix + filter;
    this.entries.set(key, { matches: matches.retain(), shelf }, { size });
    shelf.keys.add(key);
    this.waits.delete(key);
  }

  private shelfOf(segment: Segment): Shelf {
    const known = this.shelves.get(segment);
    if (known !== undefined) return known;
    const shelf: Shelf = { prefix: `${this.segmentsSeen++} `, keys: new Set() };
    this.shelves.set(segment, shelf);
    segment.onClose(() => {
      for (const key of shelf.keys) this.entries.delete(key);
    });
    return shelf;
  }
}

const setting = Number.parseFloat(process.env.CALLA_FILTER_CACHE_MB ?? '');
const maxBytes = Math.floor(Math.min(Number.isNaN(setting) ? DEFAULT_MB : setting, MAX_MB) * 2 ** 20);

/** This thread's cache, shared by all its shards. `CALLA_FILTER_CACHE_MB` sets its size, and 0 turns it off. */
export const filterCache: FilterCache | undefined =
  maxBytes > 0 && !isShortOfAddresses ? new FilterCache(maxBytes) : undefined;
