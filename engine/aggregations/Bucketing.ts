import { WINDOW } from '../kernels/layout.js';
import type { Meter } from '../memory/Meter.js';
import { weigh } from '../memory/weigh.js';
import { keyIdentity } from '../search/Candidate.js';
import type { Column } from '../segment/Segment.js';
import { isInSpans, type Span } from '../types/Descriptor.js';
import { DAY } from '../types/days.js';
import { type BatchValues, termsOf } from './Aggregator.js';
import type { BucketKey } from './PartialAggregation.js';

/** Decides which buckets a document is in. Keys are numbered, and keep their numbers from segment to segment. */
export interface Bucketing {
  readonly keys: readonly BucketKey[];
  /** How many documents it may classify in one step. */
  readonly rowsPerStep: number;
  forColumn(column: Column): Classifier;
}

/** Writes the number of each key of the values from `start` to `end` into `found`, once, and returns how many. */
export type Classifier = (values: BatchValues, start: number, end: number, found: number[]) => number;

const NUMBERED_KEY_BYTES = 48;
const RANGE_TESTS_PER_STEP = 1 << 19;

/** One bucket for each value, or for each result of `keyOf`. */
export class ValueBucketing implements Bucketing {
  readonly keys: BucketKey[] = [];
  readonly rowsPerStep = WINDOW;
  private readonly numbers = new Map<unknown, number>();
  private ordinalBytes = 0;

  constructor(
    private readonly meters: { states: Meter; partials: Meter },
    private readonly keyOf?: (major: number, minor: number) => number,
  ) {}

  forColumn({ dictionary }: Column): Classifier {
    const { keyOf } = this;
    if (keyOf !== undefined) return classifier((major, minor) => this.numberOf(keyOf(major, minor)));
    if (dictionary === undefined)
      return classifier((major, minor) => this.numberOf(minor === 0 || minor === DAY ? major : [major, minor]));
    const termAt = termsOf(dictionary);
    this.meters.states.add(4 * dictionary.size - this.ordinalBytes);
    this.ordinalBytes = 4 * dictionary.size;
    // One more than the key's number, so that a new array means "not looked up yet".
    const byOrdinal = new Int32Array(dictionary.size);
    return classifier((ordinal) => {
      byOrdinal[ordinal] ||= this.numberOf(termAt(ordinal)) + 1;
      return byOrdinal[ordinal] - 1;
    });
  }

  private numberOf(key: BucketKey): number {
    const identity = keyIdentity(key);
    let number = this.numbers.get(identity);
    if (number === undefined) {
      this.meters.states.add(NUMBERED_KEY_BYTES);
      this.meters.partials.add(weigh(key));
      number = this.keys.push(key) - 1;
      this.numbers.set(identity, number);
    }
    return number;
  }
}

/** A document's values rise, so those that share a key are neighbours. Only days, which a zone shifts, break that. */
function classifier(numberOf: (major: number, minor: number) => number): Classifier {
  return ({ majors, minors }, start, end, found) => {
    let count = 0;
    let hasDay = false;
    for (let i = start; i < end; i++) {
      const number = numberOf(majors[i], minors[i]);
      if (count === 0 || found[count - 1] !== number) found[count++] = number;
      hasDay ||= minors[i] === DAY;
    }
    if (!hasDay || count < 3) return count;
    const distinct = [...new Set(found.slice(0, count))];
    for (const [i, number] of distinct.entries()) found[i] = number;
    return distinct.length;
  };
}

/** Buckets that may overlap, keyed by their place in the list. */
export class RangeBucketing implements Bucketing {
  readonly keys: number[];
  readonly rowsPerStep: number;

  constructor(private readonly ranges: readonly (readonly Span[])[]) {
    this.keys = ranges.map((_, index) => index);
    this.rowsPerStep = Math.ceil(RANGE_TESTS_PER_STEP / ranges.length);
  }

  forColumn(): Classifier {
    const { ranges } = this;
    return ({ majors, minors }, start, end, found) => {
      let count = 0;
      for (let index = 0; index < ranges.length; index++) {
        let i = start;
        while (i < end && !isInSpans(ranges[index], majors[i], minors[i])) i++;
        if (i < end) found[count++] = index;
      }
      return count;
    };
  }
}
