import { heapInts } from '../../kernels/heap.js';
import { type Bits, kernels } from '../../kernels/kernels.js';
import { TRANSIENT, WINDOW } from '../../kernels/layout.js';
import type { Pair } from '../../types/Descriptor.js';
import type { SegmentInput } from '../file/SegmentInput.js';
import type { ColumnMeta } from '../format.js';
import { intList } from '../NumberList.js';
import type { Column, ColumnValues, Dictionary, DocId } from '../Segment.js';
import { PackedArray } from './PackedArray.js';

const WANTED = TRANSIENT;
const PLACES = WANTED + WINDOW * 4;
const INDEXES = PLACES + WINDOW * 4;

// Most columns have one value for each document and no minor parts, so most reads can share these.
const IDENTITY = new Int32Array(WINDOW).map((_, i) => i);
const ZEROS = new Float64Array(WINDOW);

/** A column as a segment keeps it: up to three packed arrays, with one entry for each value. */
export class ColumnReader implements Column {
  readonly single: boolean;
  readonly bounds: Pair;
  readonly majors: PackedArray;
  readonly minors: PackedArray | undefined;
  readonly owners: PackedArray | undefined;

  constructor(
    private readonly file: SegmentInput,
    meta: ColumnMeta,
    readonly dictionary: Dictionary | undefined,
  ) {
    this.single = meta.single;
    this.bounds = [meta.least, meta.greatest];
    this.majors = new PackedArray(file, meta.majors);
    this.minors = meta.minors && new PackedArray(file, meta.minors);
    this.owners = meta.owners && new PackedArray(file, meta.owners);
  }

  get valueCount(): number {
    return this.majors.count;
  }

  get hasMinors(): boolean {
    return this.minors !== undefined;
  }

  firstValue(doc: DocId): number {
    return this.owners === undefined ? Math.min(doc, this.majors.count) : this.owners.lowerBound(doc);
  }

  owner(index: number): DocId {
    return this.owners === undefined ? index : this.owners.value(index);
  }

  major(index: number): number {
    return this.majors.value(index);
  }

  minor(index: number): number {
    return this.minors === undefined ? 0 : this.minors.value(index);
  }

  markRange(low: number, high: number, rough: boolean, base: DocId, among: Bits, into: Bits): void {
    const { file, majors, owners } = this;
    kernels.markRange(
      file.origin,
      majors.at,
      owners?.at ?? 0,
      majors.count,
      low,
      high,
      Number(rough),
      base,
      among,
      into,
    );
  }

  read(docs: Int32Array, count: number, room?: Float64Array): ColumnValues {
    if (this.owners !== undefined) return this.readJoined(this.owners, docs, count, room);
    while (count > 0 && docs[count - 1] >= this.majors.count) count--;
    return this.valuesAt(count <= WINDOW ? IDENTITY : new Int32Array(count).map((_, i) => i), docs, count, room);
  }

  countOrdinals(docs: Int32Array, count: number, counts: Int32Array): boolean {
    const isDense = this.owners === undefined && count > 0 && docs[count - 1] < this.majors.count;
    // The counts are copied in and out, which must not cost more than the counting.
    if (!isDense || count > WINDOW || counts.length > Math.min(WINDOW, 8 * count)) return false;
    this.majors.countValues(docs, count, counts);
    return true;
  }

  private readJoined(owners: PackedArray, docs: Int32Array, count: number, room?: Float64Array): ColumnValues {
    const places = intList();
    const indexes = intList();
    for (let from = 0; from < count; from += WINDOW) {
      const size = Math.min(WINDOW, count - from);
      heapInts.set(docs.subarray(from, from + size), WANTED >> 2);
      let index = owners.lowerBound(docs[from]);
      for (let found = WINDOW; found === WINDOW; index = heapInts[(INDEXES >> 2) + WINDOW - 1] + 1) {
        found = kernels.join(this.file.origin, owners.at, owners.count, index, WANTED, size, PLACES, INDEXES);
        places.reserve(found);
        indexes.reserve(found);
        for (let i = 0; i < found; i++) {
          places.push(from + heapInts[(PLACES >> 2) + i]);
          indexes.push(heapInts[(INDEXES >> 2) + i]);
        }
      }
    }
    return this.valuesAt(places.items, indexes.items, places.length, room);
  }

  private valuesAt(owners: Int32Array, indexes: Int32Array, count: number, room?: Float64Array): ColumnValues {
    const minors = this.minors?.gather(indexes, count) ?? (count <= WINDOW ? ZEROS : new Float64Array(count));
    return { count, owners, majors: this.majors.gather(indexes, count, room), minors };
  }
}
