import { crc32 } from 'node:zlib';
import { heapBytes } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import { TRANSIENT, TRANSIENT_BYTES } from '../../kernels/layout.js';
import { pageCache } from '../../kernels/pageCache.js';
import { PackedArray } from '../columns/PackedArray.js';
import { corrupt, type SegmentInput } from '../file/SegmentInput.js';
import { MAX_COMPRESSED_BYTES, PRIMER_BYTES, type StoredMeta } from '../format.js';
import type { DocId, StoredBlocks } from '../Segment.js';

const BLOCK_ROOM = TRANSIENT_BYTES / 2;
const TEXT = TRANSIENT + BLOCK_ROOM;
const BEFORE_TEXT = heapBytes.subarray(TEXT - PRIMER_BYTES, TEXT);

/**
 * The stored documents. They are most of a segment and are read at random, so they go through the page cache only
 * if it has room for everything. Otherwise a block is read by itself, and verified by its own checksum.
 */
export class StoredReader implements StoredBlocks {
  private readonly firstDocs: PackedArray;
  private readonly offsets: PackedArray;
  private readonly primerNumbers: PackedArray | undefined;
  private readonly primersAt: number;
  readonly primerCount: number;

  constructor(
    private readonly body: SegmentInput,
    meta: StoredMeta,
  ) {
    this.firstDocs = new PackedArray(body, meta.firstDocs);
    this.offsets = new PackedArray(body, meta.offsets);
    this.primerNumbers = meta.primers && new PackedArray(body, meta.primers.numbers);
    this.primersAt = meta.primers?.at ?? 0;
    this.primerCount = meta.primers?.count ?? 0;
  }

  get blockCount(): number {
    return this.offsets.count - 1;
  }

  firstDoc(block: number): DocId {
    return this.firstDocs.value(block);
  }

  primerOf(block: number): number {
    return this.primerNumbers?.value(block) ?? 0;
  }

  primer(number: number, into: Uint8Array = new Uint8Array(PRIMER_BYTES)): Uint8Array {
    this.body.copy(this.primersAt + (number - 1) * PRIMER_BYTES, into);
    return into;
  }

  rawBlock(block: number): Buffer {
    const at = this.offsets.value(block);
    const size = this.offsets.value(block + 1) - at;
    const bytes =
      size < BLOCK_ROOM - PRIMER_BYTES ? heapBytes.subarray(TRANSIENT, TRANSIENT + size) : Buffer.allocUnsafe(size);
    if (pageCache.hasRoomForAll) {
      this.body.copy(at, bytes);
      return bytes;
    }
    this.body.file.read(bytes, at);
    if (crc32(bytes.subarray(4)) !== bytes.readUInt32LE()) {
      throw corrupt(this.body.file, `the stored documents at byte ${at} fail their checksum`);
    }
    return bytes;
  }

  sources(docs: readonly DocId[], mostCharacters = Infinity): string[] {
    let characters = 0;
    let loadedPrimer = 0;
    const sources = new Array<string>(docs.length);
    const order = docs.map((_, i) => i).sort((a, b) => docs[a] - docs[b]);
    for (let from = 0, to = 0; from < order.length; from = to) {
      const block = this.firstDocs.lowerBound(docs[order[from]] + 1) - 1;
      const first = this.firstDoc(block);
      const end = this.firstDoc(block + 1);
      while (to < order.length && docs[order[to]] < end) to++;
      const primer = this.primerOf(block);
      if (primer !== 0 && primer !== loadedPrimer) {
        this.primer(primer, BEFORE_TEXT);
        loadedPrimer = primer;
      }
      const { text, starts } = openBlock(this.rawBlock(block), end - first, docs[order[to - 1]] - first);
      for (let i = from; i < to; i++) {
        const place = docs[order[i]] - first;
        sources[order[i]] = text.toString('utf8', starts[place], starts[place + 1]);
        characters += sources[order[i]].length;
        if (characters > mostCharacters) return sources.slice(0, i + 1);
      }
    }
    return sources;
  }
}

/** Decodes as far as the end of document `last`. Document i runs from `starts[i]` to `starts[i + 1]` in `text`. */
function openBlock(block: Buffer, documents: number, last: number): { text: Buffer; starts: number[] } {
  const starts = [TEXT];
  let at = 4;
  for (let i = 0; i < documents; i++) {
    let length = 0;
    for (let shift = 0, byte = 128; byte >= 128; shift += 7) {
      byte = block[at++];
      length |= (byte & 127) << shift;
    }
    starts.push(starts[i] + length);
  }
  if (starts[documents] - TEXT > MAX_COMPRESSED_BYTES) {
    return { text: block, starts: starts.map((start) => start - TEXT + at) };
  }
  kernels.decompress(TRANSIENT + at, TEXT, starts[last + 1] - TEXT);
  return { text: heapBytes, starts };
}
