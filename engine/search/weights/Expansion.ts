import type { Plan } from '../../plan/Plan.js';
import type { Segment, SegmentView } from '../../segment/Segment.js';
import type { FilterCache } from '../cache/FilterCache.js';
import type { Deadline } from '../Deadline.js';
import type { TermCounts } from './TermCounts.js';

/**
 * What a pattern or a list of terms comes to in each segment. A dictionary can take long to walk, so a search runs
 * `prepare` in slices before it asks; whoever asks without that waits for the walk.
 */
export class Expansion<T> {
  private readonly results: (T | undefined)[] = [];

  constructor(
    private readonly corpus: Corpus,
    private readonly expand: (segment: Segment, index: number) => Generator<void, T>,
    /** Whether the statistics step needs it too. */
    readonly feedsStatistics = false,
  ) {
    corpus.expansions.push(this);
  }

  *prepare(index: number): Generator<void, void> {
    if (this.results[index] !== undefined) return;
    this.results[index] = yield* this.expand(this.corpus.views[index].segment, index);
    yield;
  }

  get(index: number): T {
    if (this.results[index] === undefined) for (const _ of this.prepare(index)) this.corpus.deadline.check();
    return this.results[index] as T;
  }
}

/** The segments that a search covers. A scope's `index` is a place in `views`. */
export interface Corpus {
  readonly views: readonly SegmentView[];
  readonly deadline: Deadline;
  /** The whole query. */
  readonly plan?: Plan;
  /** Weights add theirs as they are made. */
  readonly expansions: Expansion<unknown>[];
  /** Likewise, for a search that makes its look-ups in steps. */
  readonly lookups?: { liveTotal(): number }[];
  /** What earlier searches of the same `views` have counted. For one that reads no postings, and so need not find them. */
  readonly termCounts?: TermCounts;
  readonly filterCache?: FilterCache;
}
