import type { RoaringBitmap32 } from 'roaring-wasm';
import type { Explanation } from '../../../grammar/SearchResult.js';
import { type Bits, kernels } from '../../kernels/kernels.js';
import { DOCS, WINDOW } from '../../kernels/layout.js';
import type { Plan } from '../../plan/Plan.js';
import { Deletions } from '../../segment/Deletions.js';
import type { DocId, Segment } from '../../segment/Segment.js';
import { CollectingPass, type SegmentCollector } from '../Collector.js';
import { listDocs, listedDocs, SegmentScope, setBit } from '../SegmentScope.js';
import type { Statistics } from '../Statistics.js';
import { ConstantScorer, type Scorer } from '../scorers/Scorer.js';
import type { DocSet } from '../sets/DocSet.js';
import { type Corpus, Expansion } from '../weights/Expansion.js';
import type { Weight } from '../weights/Weight.js';
import { dictionaryCost, readingCost, visitingCost } from './costs.js';
import type { FilterCache } from './FilterCache.js';
import { filterKey } from './filterKey.js';

/** Stands for a plan whose scores are constant or not wanted, and answers from the cache where it can. */
export class CachingWeight implements Weight {
  readonly ceiling: number;
  private readonly key: string;
  /** Has no cache, and keeps the inner weight's expansions from the search, so that a hit walks no dictionary. */
  private readonly corpus: Corpus;
  private readonly inner: Weight;

  constructor(
    private readonly cache: FilterCache,
    private readonly plan: Plan,
    outer: Corpus,
    weightOf: (plan: Plan, corpus: Corpus) => Weight,
  ) {
    this.key = filterKey(plan);
    this.corpus = { views: outer.views, deadline: outer.deadline, expansions: [] };
    this.inner = weightOf(plan, this.corpus);
    this.ceiling = this.inner.ceiling;
    new Expansion(outer, (segment, index) => this.prepare(segment, index));
  }

  gather(): void {}

  matches(scope: SegmentScope): DocSet | undefined {
    const cached = this.cache.get(scope.segment, this.key);
    if (cached === undefined) return this.inner.matches(scope);
    if (cached.bitmap.isEmpty) return undefined;
    scope.own(cached.retain());
    return new RoaringSet(cached.bitmap, scope.segment.documentCount);
  }

  scorer(scope: SegmentScope): Scorer | undefined {
    const matches = this.matches(scope);
    return matches && new ConstantScorer(matches, this.ceiling);
  }

  explain(scope: SegmentScope, statistics: Statistics, doc: DocId): Explanation | undefined {
    return this.inner.explain(scope, statistics, doc);
  }

  private *prepare(segment: Segment, index: number): Generator<void, null> {
    const { cache, key } = this;
    if (cache.get(segment, key) !== undefined) return null;
    for (const expansion of this.corpus.expansions) yield* expansion.prepare(index);
    if (this.hasTimeToSpare() && cache.missed(segment, key)) yield* this.fill(segment, index);
    return null;
  }

  /** Lists every match, deleted or not, and gives up once they would cost more to read back than to find. */
  private *fill(segment: Segment, index: number): Generator<void, void> {
    const scope = new SegmentScope({ segment, deletions: Deletions.NONE }, index, this.corpus.deadline);
    try {
      const matches = this.inner.matches(scope);
      let saving = dictionaryCost(this.plan, segment) + (matches?.cost ?? 0) - visitingCost(segment);
      if (saving <= 0) return;
      const found = scope.own(this.cache.newBitmap());
      const collect: SegmentCollector = (docs, count) => {
        found.bitmap.addMany(new Uint32Array(docs.buffer, docs.byteOffset, count));
        saving -= readingCost(count);
      };
      const pass =
        matches && new CollectingPass(scope, matches, [], [{ unselected: undefined, collectors: [collect] }]);
      for (const _ of pass?.run() ?? []) {
        if (saving <= 0 || !this.hasTimeToSpare()) return;
        yield;
      }
      if (saving > 0) this.cache.put(segment, this.key, found);
    } finally {
      scope.release();
    }
  }

  /** A search may need only a few of a filter's matches, so listing them all must not use up its time. */
  private hasTimeToSpare(): boolean {
    const { remainingMs, timeoutMs } = this.corpus.deadline;
    return remainingMs >= timeoutMs * 0.75;
  }
}

/** Asking about one document costs about what listing this many does. */
const PROBE_COST = 16;

const listed = new Uint32Array(listedDocs.buffer, DOCS, WINDOW);

/** A cached set. */
class RoaringSet implements DocSet {
  readonly cost: number;
  private readonly matchesPerWindow: number;

  constructor(
    private readonly bitmap: RoaringBitmap32,
    documentCount: number,
  ) {
    this.cost = bitmap.size;
    this.matchesPerWindow = this.cost / Math.ceil(documentCount / WINDOW);
  }

  mark(base: DocId, among: Bits, into: Bits): void {
    const { bitmap } = this;
    if (bitmap.hasRange(base, base + WINDOW)) {
      kernels.addBoth(among, among, into);
    } else if (kernels.countBits(among) * PROBE_COST < this.matchesPerWindow) {
      for (let i = 0, count = listDocs(among, base); i < count; i++) {
        if (bitmap.has(listedDocs[i])) setBit(into, listedDocs[i] - base);
      }
    } else {
      kernels.markListed(DOCS, bitmap.rangeUint32Array(base, base + WINDOW, listed).length, base, among, into);
    }
  }

  has(doc: DocId): boolean {
    return this.bitmap.has(doc);
  }
}
