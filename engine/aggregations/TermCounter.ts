import { WINDOW } from '../kernels/layout.js';
import { weighText } from '../memory/weigh.js';
import type { Steps } from '../search/runInSlices.js';
import type { Dictionary, Segment } from '../segment/Segment.js';
import { type Aggregator, type BatchCollector, termsOf } from './Aggregator.js';
import type { BucketsPartial } from './PartialAggregation.js';
import type { Workspace } from './Workspace.js';

/** Beside the text of its key: a bucket in the two lists, and in the map of places. */
const BYTES = { bucket: 20, place: 40 };
const ORDINALS_PER_STEP = 4096;

const room = new Float64Array(WINDOW);

/**
 * The usual facet: `terms` of a string field, at the top and with nothing nested. It counts by ordinal, and makes a
 * string only for each value that a segment's matches had.
 */
export class TermCounter implements Aggregator {
  private readonly found: BucketsPartial = { kind: 'buckets', keys: [], counts: [], missing: 0 };
  /** Where each key is in `found`. Those of the last segment are never looked for, and so are left out. */
  private readonly places = new Map<string, number>();
  private dictionary: Dictionary | undefined;
  /** By ordinal, for the segment under way. All zeros between segments. */
  private counts = new Int32Array(0);

  constructor(
    private readonly field: string,
    private readonly workspace: Workspace,
  ) {}

  *forSegment(segment: Segment): Steps<BatchCollector> {
    const { found, workspace } = this;
    yield* this.endSegment(false);
    const column = yield* workspace.column(segment, this.field);
    if (column?.dictionary === undefined) {
      return ({ docCount }) => {
        found.missing += docCount;
      };
    }
    this.dictionary = column.dictionary;
    if (this.counts.length < column.dictionary.size) {
      workspace.states.add(4 * (column.dictionary.size - this.counts.length));
      this.counts = new Int32Array(column.dictionary.size);
    }
    return ({ docs, docCount }) => {
      const { count, owners, majors } = column.read(docs, docCount, room);
      countOrdinals(this.counts, majors, count);
      found.missing += docCount - (column.single ? count : countRuns(owners, count));
    };
  }

  *partial(): Steps<BucketsPartial> {
    yield* this.endSegment(true);
    this.workspace.states.add(-BYTES.place * this.places.size - this.counts.byteLength);
    this.places.clear();
    this.counts = new Int32Array(0);
    return this.found;
  }

  private *endSegment(isLast: boolean): Steps {
    const { dictionary } = this;
    if (dictionary === undefined) return;
    const termAt = termsOf(dictionary);
    for (let from = 0; from < dictionary.size; from += ORDINALS_PER_STEP) {
      if (from > 0) yield;
      this.addCounts(termAt, from, Math.min(from + ORDINALS_PER_STEP, dictionary.size), isLast);
    }
    this.dictionary = undefined;
  }

  private addCounts(termAt: (ordinal: number) => string, from: number, to: number, isLast: boolean): void {
    const { counts, found, places } = this;
    const { states, partials } = this.workspace;
    for (let ordinal = from; ordinal < to; ordinal++) {
      if (counts[ordinal] === 0) continue;
      const term = termAt(ordinal);
      const place = places.size === 0 ? undefined : places.get(term);
      if (place !== undefined) found.counts[place] += counts[ordinal];
      else {
        partials.add(BYTES.bucket + weighText(term));
        if (!isLast) {
          states.add(BYTES.place);
          places.set(term, found.keys.length);
        }
        found.keys.push(term);
        found.counts.push(counts[ordinal]);
      }
      counts[ordinal] = 0;
    }
  }
}

function countOrdinals(counts: Int32Array, ordinals: Float64Array, length: number): void {
  for (let i = 0; i < length; i++) counts[ordinals[i] | 0]++;
}

function countRuns(owners: Int32Array, length: number): number {
  let runs = 0;
  for (let i = 0; i < length; i++) if (i === 0 || owners[i] !== owners[i - 1]) runs++;
  return runs;
}
