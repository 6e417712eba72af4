import type { Column } from '../segment/Segment.js';
import type { Keys } from './Keys.js';

/** The keys of a batch in one column: those of the document in `slot` run from `starts[slot]` to `starts[slot + 1]`. */
interface KeyLists {
  starts: Int32Array;
  keys: Int32Array;
  /** For each document, where its present key is. */
  places: Int32Array;
}

/** Counts through the combinations of the keys of each document of a batch, as an odometer does, all in step. */
export class Combinations {
  private readonly columns: KeyLists[] = [];
  /** The places in `docs` of those that have a combination left. */
  private slots: Int32Array;

  constructor(private readonly docs: Int32Array) {
    this.slots = docs.map((_, slot) => slot);
  }

  /** Lists each document's different keys, or for one without a value the key of those. */
  addColumn(known: Keys, column: Column | undefined): void {
    const { length } = this.docs;
    const values = column?.read(this.docs, length);
    const numbers = new Int32Array(values?.count ?? 0);
    if (column !== undefined && values !== undefined) known.number(column, values, numbers);
    const starts = new Int32Array(length + 1);
    const keys = new Int32Array(numbers.length + length);
    for (let slot = 0, value = 0, end = 0; slot < length; starts[++slot] = end) {
      const first = value;
      while (value < numbers.length && values?.owners[value] === slot) value++;
      if (value === first) keys[end++] = known.missing();
      if (value - first > 2) numbers.subarray(first, value).sort();
      for (let i = first; i < value; i++) if (i === first || numbers[i] !== numbers[i - 1]) keys[end++] = numbers[i];
    }
    this.columns.push({ starts, keys, places: starts.slice(0, length) });
  }

  /** Writes the present key of each document that is left. */
  readKeys(column: number, into: Int32Array): void {
    const { keys, places } = this.columns[column];
    const { slots } = this;
    for (let i = 0; i < slots.length; i++) into[i] = keys[places[slots[i]]];
  }

  /** Moves every document on to its next combination, and returns those that had one. */
  next(): Int32Array {
    this.slots = this.slots.filter((slot) => this.advance(slot));
    return this.slots.map((slot) => this.docs[slot]);
  }

  private advance(slot: number): boolean {
    for (const { starts, places } of this.columns) {
      if (++places[slot] < starts[slot + 1]) return true;
      places[slot] = starts[slot];
    }
    return false;
  }
}
