import type { Meter } from '../memory/Meter.js';
import type { SortKey } from '../search/Candidate.js';
import type { Column, ColumnValues, Dictionary } from '../segment/Segment.js';
import { DAY } from '../types/days.js';
import { grown } from './grown.js';
import { PairNumbers } from './PairNumbers.js';
import { TermNumbers } from './TermNumbers.js';

/** The values of one column of groups, numbered from 0 as the matches of a search show them. */
export interface Keys {
  readonly size: number;
  /** Writes the number of the key of each value. */
  number(column: Column, values: ColumnValues, into: Int32Array): void;
  /** The number of the key of a document without a value. */
  missing(): number;
  /** By number. Asked once, at the end. */
  list(): SortKey[];
}

/** Strings. Once its terms are known, a value costs one look-up in an array. */
export class TermKeys implements Keys {
  private readonly keys: (string | null)[] = [];
  private readonly terms: TermNumbers;
  /** For each term's number, one more than its key's; 0 if no match has had it. */
  private numbers = new Int32Array(0);
  private none = -1;
  /** Of the segment under way: likewise for each ordinal, and what `terms` knows of it. */
  private dictionary: Dictionary | undefined;
  private byOrdinal = new Int32Array(0);
  private known: Int32Array = this.byOrdinal;

  constructor(
    private readonly field: string,
    private readonly meter: Meter,
  ) {
    this.terms = TermNumbers.of(field);
  }

  get size(): number {
    return this.keys.length;
  }

  number(column: Column, { count, majors }: ColumnValues, into: Int32Array): void {
    const dictionary = column.dictionary as Dictionary;
    const byOrdinal = this.enter(dictionary);
    for (let i = 0; i < count; i++) {
      const ordinal = majors[i] | 0;
      into[i] = (byOrdinal[ordinal] || this.meet(dictionary, ordinal)) - 1;
    }
  }

  numberOf(dictionary: Dictionary, ordinal: number): number {
    return (this.enter(dictionary)[ordinal] || this.meet(dictionary, ordinal)) - 1;
  }

  missing(): number {
    if (this.none < 0) this.none = this.keys.push(null) - 1;
    return this.none;
  }

  list(): SortKey[] {
    this.terms.keep(this.field);
    return this.keys;
  }

  private enter(dictionary: Dictionary): Int32Array {
    if (dictionary !== this.dictionary) {
      this.meter.add(4 * (dictionary.size - this.byOrdinal.length));
      this.dictionary = dictionary;
      this.byOrdinal = new Int32Array(dictionary.size);
      this.known = this.terms.known(dictionary, this.meter);
    }
    return this.byOrdinal;
  }

  private meet(dictionary: Dictionary, ordinal: number): number {
    const { terms, known, meter } = this;
    known[ordinal] ||= terms.learn(dictionary.term(ordinal), meter) + 1;
    const term = known[ordinal] - 1;
    if (term >= this.numbers.length) this.numbers = grown(this.numbers, terms.terms.length, meter);
    this.numbers[term] ||= this.keys.push(terms.terms[term]);
    this.byOrdinal[ordinal] = this.numbers[term];
    return this.numbers[term];
  }
}

/** The minor part of the key for no value. */
const NO_VALUE = Number.POSITIVE_INFINITY;

/** Numbers, booleans and dates: as they are, or by the bin in which `binOf` puts them. */
export class NumberKeys implements Keys {
  private readonly pairs: PairNumbers;

  constructor(
    meter: Meter,
    private readonly binOf?: (major: number, minor: number) => number,
  ) {
    this.pairs = new PairNumbers(meter);
  }

  get size(): number {
    return this.pairs.size;
  }

  number(_: Column, { count, majors, minors }: ColumnValues, into: Int32Array): void {
    const { pairs, binOf } = this;
    // Neighbours often share a key, as events of one minute do.
    for (let i = 0, lastMajor = Number.NaN, lastMinor = 0, number = 0; i < count; i++) {
      const major = binOf === undefined ? majors[i] : binOf(majors[i], minors[i]);
      // A day is one value with its midnight in UTC, which is how it is shown.
      const minor = binOf !== undefined || minors[i] === DAY ? 0 : minors[i];
      if (major !== lastMajor || minor !== lastMinor) number = pairs.numberOf(major + 0, minor + 0);
      lastMajor = major;
      lastMinor = minor;
      into[i] = number;
    }
  }

  missing(): number {
    return this.pairs.numberOf(0, NO_VALUE);
  }

  list(): SortKey[] {
    const { size, firsts, seconds } = this.pairs;
    const keys = new Array<SortKey>(size);
    for (let i = 0; i < size; i++)
      keys[i] = seconds[i] === 0 ? firsts[i] : seconds[i] === NO_VALUE ? null : [firsts[i], seconds[i]];
    return keys;
  }
}
