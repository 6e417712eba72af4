import { doubleList, intList } from '../../segment/NumberList.js';
import type { DocId, Postings } from '../../segment/Segment.js';

/** An occurrence is its position times this, plus the number of its source. Sorting them sorts by position. */
export const SOURCES = 2 ** 21;

/** Up to this many, inserting each in its place is quicker than a call of `sort`. */
const FEW = 24;

/** Gathers where several sources occur in some documents, one source at a time, and gives it back by document. */
export class Occurrences {
  private readonly owners = intList();
  private readonly keys = doubleList();
  private source = 0;
  private shift = 0;

  /** `docs` rise. */
  constructor(private readonly docs: readonly DocId[]) {}

  /** Adds the occurrences of some terms, each `shift` positions later. With `among`, only in those of the documents. */
  gather(source: number, lists: readonly Pick<Postings, 'replayAmong'>[], shift = 0, among = this.docs): void {
    this.source = source;
    this.shift = shift;
    if (among.length > 0) for (const list of lists) list.replayAmong(among, this);
  }

  add(doc: DocId, position: number): void {
    this.owners.push(doc);
    this.keys.push((position + this.shift) * SOURCES + this.source);
  }

  /** Gives each of the documents its occurrences, rising: those of `keys` from `start` up to `end`. */
  each(visit: (doc: DocId, keys: Float64Array, start: number, end: number) => void): void {
    const { docs } = this;
    if (docs.length === 0) return;
    const [first] = docs;
    const { items: owners, length } = this.owners;
    const ends = new Int32Array(docs[docs.length - 1] - first + 1);
    for (let i = 0; i < length; i++) ends[owners[i] - first]++;
    let total = 0;
    for (const doc of docs) {
      const count = ends[doc - first];
      ends[doc - first] = total;
      total += count;
    }
    const keys = new Float64Array(length);
    for (let i = 0; i < length; i++) keys[ends[owners[i] - first]++] = this.keys.items[i];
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
