import type { Segment } from '../../segment/Segment.js';
import type { Steps } from '../runInSlices.js';
import { SegmentScope } from '../SegmentScope.js';
import type { Statistics } from '../Statistics.js';
import type { Corpus } from '../weights/Expansion.js';
import type { NextLayer, Weight } from '../weights/Weight.js';
import { CountingTop } from './CountingTop.js';
import { Ranker } from './Ranker.js';
import type { Rescorer } from './Rescorer.js';
import { Sorter } from './Sorter.js';
import { TopKeys } from './TopKeys.js';
import { TopScores } from './TopScores.js';

/** How many matches each segment has, where that is known. */
export type SegmentCounts = (number | undefined)[];

/** What the pass needs of a `Search`. */
interface Searching extends Corpus {
  readonly scores: boolean;
  readonly rescores: boolean;
  boost(scope: SegmentScope): Rescorer | undefined;
  shown(segment: Segment): Segment;
}

/** The pass of a search that prunes. It fills `top` from one segment after another. */
export class PagePass {
  constructor(
    private readonly search: Searching,
    private readonly statistics: Statistics,
    private readonly top: TopScores | TopKeys,
    /** If it is given, it gets the number of matches of each segment where the pass sees them all. */
    private readonly counts: SegmentCounts | undefined,
  ) {}

  run(hits: Weight): Steps {
    const { search, top } = this;
    const leadsByOwnScore = !search.rescores && (top instanceof TopScores || top.leadsByScore);
    const layers = leadsByOwnScore ? hits.layers?.(this.statistics) : undefined;
    return layers === undefined ? this.inSegments(hits, this.counts) : this.inLayers(layers);
  }

  private *inLayers(next: NextLayer): Steps {
    const { search, top } = this;
    for (const index of search.views.keys()) for (const expansion of search.expansions) yield* expansion.prepare(index);
    for (let layer = yield* next(top.floor); layer !== undefined; layer = yield* next(top.floor)) {
      yield* this.inSegments(layer, undefined);
    }
  }

  private *inSegments(hits: Weight, counts: SegmentCounts | undefined): Steps {
    const { search, top } = this;
    const { views, expansions } = search;
    for (let index = 0; index < views.length; index++) {
      const { segment, deletions } = views[index];
      if (deletions.count === segment.documentCount) continue;
      if (top instanceof TopKeys) yield* top.enter(search.shown(segment), index);
      else top.enter(segment, index);
      if (!search.rescores && Math.fround(hits.ceiling) < top.floor) continue;
      if (index > 0) yield;
      for (let i = 0; i < expansions.length; i++) yield* expansions[i].prepare(index);
      const scope = new SegmentScope(views[index], index, search.deadline);
      try {
        const finder = this.finderFor(hits, scope, counts !== undefined);
        if (finder === undefined) continue;
        for (let more = true; more; ) {
          more = finder.step();
          if (top instanceof TopKeys && !top.endStep()) yield* top.catchUp();
          if (more) yield;
        }
        if (counts && finder instanceof Ranker && finder.top instanceof CountingTop) counts[index] = finder.top.count;
      } finally {
        scope.release();
      }
    }
  }

  private finderFor(hits: Weight, scope: SegmentScope, wantsCount: boolean): Sorter | Ranker | undefined {
    const { search, top } = this;
    if (!search.scores) {
      const matches = hits.matches(scope);
      return matches && new Sorter(scope, matches, top as TopKeys);
    }
    const boost = search.boost(scope);
    const prunes = top instanceof TopScores && boost === undefined;
    const mayCount = wantsCount && boost === undefined && hits.liveCount?.(scope.index) === undefined;
    const scorer = hits.scorer(scope, this.statistics, prunes && !mayCount ? top.floor : undefined);
    if (scorer === undefined) return undefined;
    if (top instanceof TopKeys && !top.leadsByScore) return new Sorter(scope, scorer.matches, top, scorer, boost);
    const from = prunes && scorer.uniform ? top.firstUseful(Math.fround(scorer.maxScore)) : 0;
    const counting = mayCount && from === 0 ? CountingTop.over(top, scorer, scope.segment.documentCount) : undefined;
    return new Ranker(scope, scorer, counting ?? top, boost, from);
  }
}
