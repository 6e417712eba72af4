import { WANTED_SPAN } from '../../kernels/layout.js';
import { type PairSink, want } from '../../segment/dictionary/TermGroup.js';
import { doubleList, intList } from '../../segment/NumberList.js';

/** An occurrence is its position times this, plus the number of its source. Sorting them sorts by position. */
export const SOURCES = 2 ** 21;

/** Up to this many, inserting each in its place is quicker than a call of `sort`. */
const FEW = 24;
/** Room for more occurrences than this is given back after use. */
const MOST_KEPT = 1 << 18;
/** A batch with more occurrences than this is taken in halves. */
const MOST_GATHERED = 1 << 19;

/** Is lent the occurrences of the `i`th document, rising: those of `keys` from `start` up to `end`. */
type Visit = (i: number, keys: Float64Array, start: number, end: number) => void;

/** Where something occurs in a segment. */
export interface Places {
  /** Gives the occurrences in `batch`, which are the wanted documents. */
  gather(sink: PairSink, batch: Int32Array): void;
}

// One gathering ends before the next begins, so they share their room.
/** By document, from the first of the batch: its occurrences so far. */
let counts = new Int32Array(0);
let owners = intList();
let gathered = doubleList();
let sorted = doubleList();

/** Gathers where several sources occur in a batch of documents, one source at a time, and gives it back by document. */
export class Occurrences {
  private readonly first: number;
  private wanted: Int32Array | undefined;
  private source = 0;
  private shift = 0;
  private isOverfull = false;

  /** `gather` names the sources. It may be called again for parts of the batch, which are visited in order. */
  static visit(batch: Int32Array, gather: (occurrences: Occurrences) => void, visit: Visit, before = 0): void {
    const occurrences = new Occurrences(batch);
    gather(occurrences);
    if (occurrences.isOverfull) {
      const half = batch.length >> 1;
      Occurrences.visit(batch.subarray(0, half), gather, visit, before);
      Occurrences.visit(batch.subarray(half), gather, visit, before + half);
    } else {
      occurrences.each(visit, before);
    }
  }

  private constructor(readonly batch: Int32Array) {
    const first = batch[0];
    this.first = first;
    if (counts.length === 0) counts = new Int32Array(WANTED_SPAN);
    for (let i = 0; i < batch.length; i++) counts[batch[i] - first] = 0;
    owners.length = gathered.length = 0;
  }

  /** Adds the occurrences of a source, each `shift` positions later, in the batch or in some `part` of it. */
  gather(source: number, places: Places, shift = 0, part = this.batch): void {
    if (part.length === 0 || this.isOverfull) return;
    if (part !== this.wanted) want(part);
    this.wanted = part;
    this.source = source;
    this.shift = shift;
    places.gather(this.add, part);
  }

  private readonly add: PairSink = (pairs, count) => {
    this.isOverfull ||= owners.length + count > MOST_GATHERED && this.batch.length > 1;
    if (this.isOverfull) return false;
    owners.reserve(count);
    gathered.reserve(count);
    const { first, source, shift } = this;
    const [tally, places, keys, start] = [counts, owners.items, gathered.items, owners.length];
    for (let i = 0; i < count; i++) {
      const place = pairs[2 * i] - first;
      tally[place]++;
      places[start + i] = place;
      keys[start + i] = (pairs[2 * i + 1] + shift) * SOURCES + source;
    }
    owners.length = gathered.length = start + count;
    return true;
  };

  private each(visit: Visit, before: number): void {
    const { batch, first } = this;
    const ends = counts;
    for (let i = 0, total = 0; i < batch.length; i++) {
      const count = ends[batch[i] - first];
      ends[batch[i] - first] = total;
      total += count;
    }
    const { items: places, length } = owners;
    sorted.reserve(length);
    const [unsorted, keys] = [gathered.items, sorted.items];
    for (let i = 0; i < length; i++) keys[ends[places[i]]++] = unsorted[i];
    if (length > MOST_KEPT) [owners, gathered, sorted] = [intList(), doubleList(), doubleList()];
    for (let i = 0, start = 0; i < batch.length; i++) {
      const end = ends[batch[i] - first];
      sort(keys, start, end);
      visit(before + i, keys, start, end);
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
