import { type Bits, kernels } from '../../kernels/kernels.js';
import { WINDOW } from '../../kernels/layout.js';
import type { DocId } from '../../segment/Segment.js';
import { listDocs, listedDocs, type SegmentScope, setBit } from '../SegmentScope.js';
import { cheapestFirst } from './cheapestFirst.js';
import type { DocSet } from './DocSet.js';

const NONE: readonly DocSet[] = [];

export const allOf = (scope: SegmentScope, sets: readonly DocSet[]): DocSet =>
  sets.length === 1 ? sets[0] : new BoolSet(scope, sets, NONE, 0, NONE);

export const anyOf = (scope: SegmentScope, sets: readonly DocSet[]): DocSet =>
  sets.length === 1 ? sets[0] : new BoolSet(scope, NONE, sets, 1, NONE);

/** Every required set, at least `least` of the optional ones, and none of the excluded. */
export class BoolSet implements DocSet {
  readonly cost: number;
  private readonly required: readonly DocSet[];
  /** Two windows, which take turns at holding what is left. A top-N kernel may never need them. */
  private first: Bits = 0;
  private second: Bits = 0;
  /** What a single optional set matches, while they are counted. */
  private one: Bits = 0;

  constructor(
    private readonly scope: SegmentScope,
    required: readonly DocSet[],
    private readonly optional: readonly DocSet[],
    private readonly least: number,
    private readonly excluded: readonly DocSet[],
  ) {
    this.required = required.length > 1 ? cheapestFirst(required, (set) => set.cost) : required;
    let cost = least > 0 ? 0 : scope.segment.documentCount;
    if (least > 0) for (const set of optional) cost += set.cost;
    this.cost = required.length > 0 ? Math.min(cost, this.required[0].cost) : cost;
  }

  mark(base: DocId, among: Bits, into: Bits): void {
    let left = among;
    const isConjunction = this.least === 0 && this.excluded.length === 0;
    for (let i = 0; i < this.required.length; i++) {
      const next = isConjunction && i === this.required.length - 1 ? into : this.spare(left);
      this.required[i].mark(base, left, next);
      if (next === into || !kernels.anyBit(next)) return;
      left = next;
    }
    if (this.least > 0) {
      const next = this.excluded.length === 0 ? into : this.spare(left);
      if (this.least === 1) for (const set of this.optional) set.mark(base, left, next);
      else this.markEnough(base, left, next);
      if (next === into) return;
      left = next;
    }
    if (this.excluded.length === 0) {
      kernels.addBoth(left, left, into);
      return;
    }
    const unwanted = this.spare(left);
    for (const set of this.excluded) set.mark(base, left, unwanted);
    kernels.addWithout(left, unwanted, into);
  }

  has(doc: DocId): boolean {
    for (const set of this.required) if (!set.has(doc)) return false;
    let needed = this.least;
    for (let i = 0; needed > 0 && i < this.optional.length; i++) if (this.optional[i].has(doc)) needed--;
    return needed === 0 && !this.excluded.some((set) => set.has(doc));
  }

  /** The window that is not `inUse`, cleared. */
  private spare(inUse: Bits): Bits {
    this.first ||= this.scope.newBits();
    this.second ||= this.scope.newBits();
    const bits = inUse === this.first ? this.second : this.first;
    kernels.clearBits(bits);
    return bits;
  }

  private markEnough(base: DocId, among: Bits, into: Bits): void {
    const matched = new Int32Array(WINDOW);
    this.one ||= this.scope.newBits();
    for (const set of this.optional) {
      kernels.clearBits(this.one);
      set.mark(base, among, this.one);
      for (let i = 0, count = listDocs(this.one, 0); i < count; i++) {
        if (++matched[listedDocs[i]] === this.least) setBit(into, listedDocs[i]);
      }
    }
  }
}
