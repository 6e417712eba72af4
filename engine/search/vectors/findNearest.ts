import type { Pointer } from '../../kernels/heap.js';
import { CODE_BLOCK, WINDOW } from '../../kernels/layout.js';
import { Scratch } from '../../kernels/Scratch.js';
import type { Plan } from '../../plan/Plan.js';
import type { SegmentView } from '../../segment/Segment.js';
import type { VectorSimilarity } from '../../types/Descriptor.js';
import type { Candidate } from '../Candidate.js';
import { filterCache } from '../cache/FilterCache.js';
import type { Deadline } from '../Deadline.js';
import type { Steps } from '../runInSlices.js';
import { SegmentScope, windowOf } from '../SegmentScope.js';
import type { DocBits } from '../sets/DocBits.js';
import { sortInSteps } from '../sortInSteps.js';
import type { Corpus } from '../weights/Expansion.js';
import { filterWeightOf } from '../weights/weightOf.js';
import { type Bounded, boundOfBestBlocks, listBetween, type Part, type Pending } from './bounds.js';
import { eligibleVectors } from './eligibleVectors.js';
import { Probe } from './Probe.js';

/** What to be near, in the terms of one schema. */
export interface NearestPlan {
  readonly field: string;
  readonly vector: Float32Array;
  readonly similarity: VectorSimilarity;
  readonly exact: boolean;
}

/** Bounds take four bytes each, so those of about a million vectors are settled before more are made. */
const MOST_BOUNDED = 64;
/** For each neighbour wanted, so many blocks count as promising. */
const PROMISE = 6;
const READS_PER_STEP = 256;
/** If one vector in so many is wanted, one read of them all beats a read for each. */
const DENSE = 3;
const LEAST_FLOAT = -(2 - 2 ** -23) * 2 ** 127;
const CANDIDATE_BYTES = 360;
const PENDING_BYTES = 80;

/**
 * The `k` best of the documents that match `filter`, by a key that each has whatever the others are: the least of its
 * closeness and the bounds that its code and its draft give. So the best of several sets are among the best of each, and a
 * filter takes nothing from those that pass it. A vector is read in full only if both bounds reach the `k` best.
 */
export function* findNearest(
  views: readonly SegmentView[],
  filter: Plan,
  nearest: NearestPlan,
  k: number,
  deadline: Deadline,
): Steps<Candidate[]> {
  if (k === 0) return [];
  const corpus: Corpus = { views, deadline, expansions: [], filterCache };
  const weight = filterWeightOf(filter, corpus);
  const search = new NearestSearch(k, deadline);
  try {
    search.aim(nearest);
    for (const [index, view] of views.entries()) {
      const vectors = view.segment.field(nearest.field)?.vectors;
      if (vectors === undefined || vectors.count === 0) continue;
      for (const expansion of corpus.expansions) yield* expansion.prepare(index);
      const scope = new SegmentScope(view, index, deadline);
      let eligible: DocBits | undefined;
      try {
        const matches = weight.matches(scope);
        eligible = matches && (yield* eligibleVectors(scope, vectors, matches));
      } finally {
        scope.release();
      }
      const part = { index, view, vectors };
      if (eligible !== undefined) yield* nearest.exact ? search.readAll(part, eligible) : search.scan(part, eligible);
    }
    yield* search.settle();
    deadline.memory.charge(search.best.length * CANDIDATE_BYTES, 'sorting');
    return search.best;
  } finally {
    search.release();
  }
}

class NearestSearch {
  /** By falling key, and then in the order of writing. */
  readonly best: Candidate[] = [];
  /** The least key that can still be among them. It is above the -Infinity of a vector that is not eligible. */
  private floor = LEAST_FLOAT;
  private reads = 0;
  private probe!: Probe;
  private bounded: Bounded[] = [];
  private readonly probeMemory = new Scratch();
  private readonly boundsMemory = new Scratch();

  constructor(
    private readonly k: number,
    private readonly deadline: Deadline,
  ) {}

  aim({ vector, similarity }: NearestPlan): void {
    this.probe = new Probe(vector, similarity, this.probeMemory);
  }

  *readAll(part: Part, eligible: DocBits): Steps {
    const { vectors } = part;
    for (let from = 0; from < vectors.count; from += READS_PER_STEP) {
      const ordinals = eligible.docs(from, from + READS_PER_STEP);
      if (ordinals.length === 0) continue;
      const [first, span] = [ordinals[0], (ordinals.at(-1) as number) - ordinals[0] + 1];
      const run = span <= DENSE * ordinals.length ? vectors.load(first, span) : undefined;
      for (const ordinal of ordinals) {
        const vector = run === undefined ? vectors.load(ordinal) : run + (ordinal - first) * vectors.stride;
        this.offer(part, ordinal, vector, Infinity);
      }
      yield;
    }
  }

  *scan(part: Part, { words }: DocBits): Steps {
    const { tables, terms } = this.probe;
    for (let first = 0; first < part.vectors.count; first += WINDOW) {
      const blocks = Math.ceil(Math.min(WINDOW, part.vectors.count - first) / CODE_BLOCK);
      const bounds = this.boundsMemory.allocate(blocks * CODE_BLOCK * 4);
      const greatest = this.probeMemory.allocate(blocks * 4);
      part.vectors.bound(first, blocks, { wanted: windowOf(words, first), tables, terms, bounds, greatest });
      if (this.bounded.push({ part, first, blocks, bounds, greatest }) === MOST_BOUNDED) yield* this.settle();
      yield;
    }
  }

  /** Reads the most promising first, which brings the floor almost to where it will end, and then the rest as they lie. */
  *settle(): Steps {
    const promising = Math.max(this.floor, boundOfBestBlocks(this.bounded, PROMISE * this.k));
    let first: Pending[] = [];
    for (const window of this.bounded) {
      first = first.concat(listBetween(window, Math.max(this.floor, promising), Infinity));
      // Where bounds tie, every vector is promising.
      if (first.length >= WINDOW) yield* this.readBest(first.splice(0));
    }
    yield* this.readBest(first);
    for (const window of this.floor < promising ? this.bounded : []) {
      yield* this.readBest(listBetween(window, this.floor, promising));
    }
    this.bounded = [];
    this.boundsMemory.release();
  }

  release(): void {
    this.probeMemory.release();
    this.boundsMemory.release();
  }

  /** Tightens each bound by its draft, and reads the vectors that are left, the likeliest first. */
  private *readBest(pending: readonly Pending[]): Steps {
    this.deadline.memory.charge(pending.length * PENDING_BYTES, 'sorting');
    const left: Pending[] = [];
    for (const one of pending) {
      one.bound = Math.min(one.bound, this.probe.bound(one.part.vectors.loadDraft(one.ordinal)));
      if (one.bound >= this.floor) left.push(one);
      if (++this.reads % READS_PER_STEP === 0) yield;
    }
    for (const { part, ordinal, bound } of yield* sortInSteps(left, (a, b) => b.bound - a.bound)) {
      if (bound < this.floor) break;
      this.offer(part, ordinal, part.vectors.load(ordinal), bound);
      if (++this.reads % READS_PER_STEP === 0) yield;
    }
    this.deadline.memory.refund(pending.length * PENDING_BYTES);
  }

  private offer({ index, view, vectors }: Part, ordinal: number, vector: Pointer, bound: number): void {
    const { best, k, probe } = this;
    const closeness = probe.closeness(vector);
    const key = Math.min(closeness, bound);
    if (key < this.floor) return;
    const doc = vectors.owners?.[ordinal] ?? ordinal;
    const sequence = view.segment.sequence(doc);
    let place = 0;
    for (let end = best.length; place < end; ) {
      const middle = (place + end) >> 1;
      if (((best[middle].keys[0] as number) - key || sequence - best[middle].sequence) > 0) place = middle + 1;
      else end = middle;
    }
    best.splice(place, 0, { keys: [key], score: probe.scoreOf(closeness), sequence, segment: index, doc });
    if (best.length > k) best.pop();
    if (best.length === k) this.floor = best[k - 1].keys[0] as number;
  }
}
