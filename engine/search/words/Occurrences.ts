import { doubleList, intList } from '../../segment/NumberList.js';
import type { DocId, Postings } from '../../segment/Segment.js';

/** An occurrence is its position times this, plus the number of its source. Sorting them sorts by position. */
export const SOURCES = 2 ** 21;

/** Seeking a document costs about as much as reading this many in turn. */
const SEEK_COST = 4;

export type Replayable = Pick<Postings, 'count' | 'replay' | 'replayAt'>;

/** Up to this many, inserting each in its place is quicker than a call of `sort`. */
const FEW = 24;

/** Gathers where several sources occur in some documents, one source at a time, and gives it back by document. */
export class Occurrences {
  private readonly owners = intList();
  private readonly keys = doubleList();
  private source = 0;
  private shift = 0;
  private readonly first: DocId;
  /** By document, from the first: one more than its occurrences so far, or 0 if it is not wanted. */
  private readonly counts: Int32Array;

  /** `docs` rise. */
  constructor(private readonly docs: readonly DocId[]) {
    this.first = docs[0] ?? 0;
    this.counts = new Int32Array((docs.at(-1) ?? -1) - this.first + 1);
    for (const doc of docs) this.counts[doc - this.first] = 1;
  }

  /** Adds the occurrences of some terms, each `shift` positions later. With `only`, in just those of the documents. */
  gather(source: number, lists: readonly Replayable[], shift = 0, only?: readonly DocId[]): void {
    const { docs, first, counts } = this;
    this.source = source;
    this.shift = shift;
    for (const list of lists) {
      if (only !== undefined || docs.length * SEEK_COST < list.count) list.replayAt(only ?? docs, this);
      else list.replay(this, first, first + counts.length);
    }
  }

  add(doc: DocId, position: number): void {
    const place = doc - this.first;
    if (place < 0 || place >= this.counts.length || this.counts[place] === 0) return;
    this.counts[place]++;
    this.owners.push(place);
    this.keys.push((position + this.shift) * SOURCES + this.source);
  }

  /** Ends the gathering, and gives each document its occurrences, rising: those of `keys` from `start` up to `end`. */
  each(visit: (doc: DocId, keys: Float64Array, start: number, end: number) => void): void {
    const { docs, first, counts: ends } = this;
    const { items: owners, length } = this.owners;
    let total = 0;
    for (const doc of docs) {
      const count = ends[doc - first] - 1;
      ends[doc - first] = total;
      total += count;
    }
    const keys = new Float64Array(length);
    for (let i = 0; i < length; i++) keys[ends[owners[i]]++] = this.keys.items[i];
    let start = 0;
    for (const doc of docs) {
      const end = ends[doc - first];
      sort(keys, start, end);
      visit(doc, keys, start, end);
      start = end;
    }
  }
}

function sort(keys: Float64Array, start: number, end: number): void {
  if (end - start > FEW) {
    keys.subarray(start, end).sort();
    return;
  }
  for (let i = start + 1; i < end; i++) {
    const key = keys[i];
    let place = i;
    for (; place > start && keys[place - 1] > key; place--) keys[place] = keys[place - 1];
    keys[place] = key;
  }
}
