import { type Bits, kernels } from '../../kernels/kernels.js';
import type { Column, DocId } from '../../segment/Segment.js';
import { isInSpans, type Pair, type Span } from '../../types/Descriptor.js';
import { nextDouble } from '../../types/numbers.js';
import { listDocs, listedDocs, type SegmentScope, setBit } from '../SegmentScope.js';
import { anyOf } from './BoolSet.js';
import type { DocSet } from './DocSet.js';

type ValueTest = (major: number, minor: number) => boolean;

/** Past this many spans, one pass that tests each value beats a pass for each span. */
const MAX_SPAN_PASSES = 8;

const ANY_MINOR: Pair = [-Infinity, Infinity];

/** The documents with a value whose major part is from `low` to `high` and which passes `test`, if there is one. */
export function columnSet(
  scope: SegmentScope,
  column: Column,
  low: number,
  high: number,
  test?: ValueTest,
): DocSet | undefined {
  const overlaps = low <= high && low <= column.bounds[1] && high >= column.bounds[0];
  return overlaps && column.valueCount > 0 ? new ColumnSet(scope, column, low, high, test) : undefined;
}

/** The documents with a value in one of `spans`, which are sorted and do not overlap. No minor part is outside `minors`. */
export function spanSet(
  scope: SegmentScope,
  column: Column,
  spans: readonly Span[],
  minors = ANY_MINOR,
): DocSet | undefined {
  if (spans.length === 0) return undefined;
  const [least, greatest] = column.hasMinors ? minors : [0, 0];
  const cuts = ({ low, high }: Span): boolean =>
    (low[1] > least && Number.isFinite(low[0])) || (high[1] < greatest && Number.isFinite(high[0]));
  if ((column.hasMinors && spans.some(cuts)) || spans.length > MAX_SPAN_PASSES) {
    const test: ValueTest = (major, minor) => isInSpans(spans, major, minor);
    return columnSet(scope, column, spans[0].low[0], spans[spans.length - 1].high[0], test);
  }
  const passes: [low: number, high: number][] = [];
  for (const span of spans) {
    const low = span.low[1] > least && Number.isFinite(span.low[0]) ? nextDouble(span.low[0], 1) : span.low[0];
    const high = span.high[1] < least && Number.isFinite(span.high[0]) ? nextDouble(span.high[0], -1) : span.high[0];
    const last = passes.at(-1);
    if (last !== undefined && low <= high && nextDouble(last[1], 1) === low) last[1] = high;
    else if (low <= high) passes.push([low, high]);
  }
  const sets = passes.flatMap(([low, high]) => columnSet(scope, column, low, high) ?? []);
  return sets.length > 0 ? anyOf(scope, sets) : undefined;
}

/** The kernel takes or leaves whole blocks by their bounds, and compares values only in the others. */
class ColumnSet implements DocSet {
  readonly cost: number;
  private untested: Bits = 0;

  constructor(
    private readonly scope: SegmentScope,
    private readonly column: Column,
    private readonly low: number,
    private readonly high: number,
    private readonly test: ValueTest | undefined,
  ) {
    this.cost = column.valueCount * (test === undefined ? 1 : 4);
  }

  mark(base: DocId, among: Bits, into: Bits): void {
    const { column, test } = this;
    if (test === undefined) {
      column.markRange(this.low, this.high, false, base, among, into);
      return;
    }
    this.untested ||= this.scope.newBits();
    kernels.clearBits(this.untested);
    column.markRange(this.low, this.high, false, base, among, this.untested);
    const { count, owners, majors, minors } = column.read(listedDocs, listDocs(this.untested, base));
    for (let i = 0; i < count; i++) if (test(majors[i], minors[i])) setBit(into, listedDocs[owners[i]] - base);
  }

  has(doc: DocId): boolean {
    const { column, test } = this;
    for (let i = column.firstValue(doc), end = column.firstValue(doc + 1); i < end; i++) {
      const major = column.major(i);
      if (major >= this.low && major <= this.high && (test === undefined || test(major, column.minor(i)))) return true;
    }
    return false;
  }
}
