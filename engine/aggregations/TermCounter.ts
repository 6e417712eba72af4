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

/** A segment's matches by the ordinal of their value. */
interface Counted {
  dictionary: Dictionary;
  counts: Int32Array;
}

/**
 * The usual facet: `terms` of a string field, at the top and with nothing nested. It counts by ordinal, and only at
 * the end makes a string for each value that the matches had.
 */
export class TermCounter implements Aggregator {
  private readonly found: BucketsPartial = { kind: 'buckets', keys: [], counts: [], missing: 0 };
  private readonly segments: Counted[] = [];

  constructor(
    private readonly field: string,
    private readonly workspace: Workspace,
  ) {}

  *forSegment(segment: Segment): Steps<BatchCollector> {
    const { found, workspace } = this;
    const column = yield* workspace.column(segment, this.field);
    if (column?.dictionary === undefined) {
      return ({ docCount }) => {
        found.missing += docCount;
      };
    }
    workspace.states.add(4 * column.dictionary.size);
    const counts = new Int32Array(column.dictionary.size);
    this.segments.push({ dictionary: column.dictionary, counts });
    return ({ docs, docCount }) => {
      if (column.countOrdinals?.(docs, docCount, counts)) return;
      const { count, owners, majors } = column.read(docs, docCount, room);
      countOrdinals(counts, majors, count);
      found.missing += docCount - (column.single ? count : countRuns(owners, count));
    };
  }

  *partial(): Steps<BucketsPartial> {
    const { segments, workspace } = this;
    // The largest comes last, since the keys of the last are never looked for again.
    segments.sort((a, b) => b.counts.length - a.counts.length);
    const places = new Map<string, number>();
    for (let counted = segments.pop(); counted !== undefined; counted = segments.pop()) {
      for (let from = 0; from < counted.counts.length; from += ORDINALS_PER_STEP) {
        this.addCounts(counted, from, places);
        if (workspace.spend(Math.min(ORDINALS_PER_STEP, counted.counts.length) / ORDINALS_PER_STEP)) yield;
      }
      workspace.states.add(-counted.counts.byteLength);
    }
    workspace.states.add(-BYTES.place * places.size);
    return this.found;
  }

  private addCounts({ dictionary, counts }: Counted, from: number, places: Map<string, number>): void {
    const { found } = this;
    const { states, partials } = this.workspace;
    const termAt = termsOf(dictionary);
    const isLast = this.segments.length === 0;
    for (let ordinal = from, to = Math.min(from + ORDINALS_PER_STEP, counts.length); ordinal < to; ordinal++) {
      if (counts[ordinal] === 0) continue;
      const term = termAt(ordinal);
      const place = places.size === 0 ? undefined : places.get(term);
      if (place !== undefined) {
        found.counts[place] += counts[ordinal];
        continue;
      }
      partials.add(BYTES.bucket + weighText(term));
      if (!isLast) {
        states.add(BYTES.place);
        places.set(term, found.keys.length);
      }
      found.keys.push(term);
      found.counts.push(counts[ordinal]);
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
