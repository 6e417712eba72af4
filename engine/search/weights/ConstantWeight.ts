import type { Explanation } from '../../../grammar/SearchResult.js';
import type { Condition, ConstantPlan, Span } from '../../plan/Plan.js';
import type { Dictionary, DocId, Postings, Terms } from '../../segment/Segment.js';
import type { SegmentScope } from '../SegmentScope.js';
import { ConstantScorer } from '../scorers/ConstantScorer.js';
import type { Scorer } from '../scorers/Scorer.js';
import { anyOf } from '../sets/BoolSet.js';
import { columnSet, spanSet } from '../sets/ColumnSet.js';
import type { DocSet } from '../sets/DocSet.js';
import { EverySet } from '../sets/EverySet.js';
import { ScatteredSet } from '../sets/ScatteredSet.js';
import { TermSet } from '../sets/TermSet.js';
import type { Weight } from './Weight.js';

type TermCondition = Extract<Condition, { kind: 'terms' | 'automaton' }>;

/** Up to this many terms keep a cursor each, and are read only where they are needed. */
const MAX_CURSORS = 8;

export class ConstantWeight implements Weight {
  readonly ceiling: number;
  private readonly expansions: (Postings[] | ScatteredSet | undefined)[] = [];

  constructor(private readonly plan: ConstantPlan) {
    this.ceiling = Math.fround(plan.boost);
  }

  gather(): void {}

  matches(scope: SegmentScope): DocSet | undefined {
    const { condition } = this.plan;
    if (condition.kind === 'all') return new EverySet(scope.segment.documentCount);
    if (condition.kind === 'terms' || condition.kind === 'automaton') return this.termsSet(scope, condition);
    const field = scope.segment.field(condition.field.name);
    const column = condition.kind === 'exists' ? (field?.lengths ?? field?.column) : field?.column;
    if (column === undefined) return undefined;
    switch (condition.kind) {
      case 'exists':
        return columnSet(scope, column, -Infinity, Infinity);
      case 'whole':
        return spanSet(scope, column, ordinalSpans(column.dictionary as Dictionary, condition.values));
      case 'spans':
        return spanSet(scope, column, condition.spans);
      case 'geo': {
        const { shape } = condition;
        return columnSet(scope, column, shape.south, shape.north, (lat, lon) => shape.contains({ lat, lon }));
      }
    }
  }

  scorer(scope: SegmentScope): Scorer | undefined {
    const matches = this.matches(scope);
    return matches && new ConstantScorer(matches, this.ceiling);
  }

  explain(scope: SegmentScope, _statistics: unknown, doc: DocId): Explanation | undefined {
    if (!this.matches(scope)?.has(doc)) return undefined;
    const { condition } = this.plan;
    const what = condition.kind === 'all' ? 'every document' : `a condition on ${condition.field?.name ?? '_id'}`;
    return { value: this.ceiling, description: `${what}, which scores its boost`, details: [] };
  }

  private termsSet(scope: SegmentScope, condition: TermCondition): DocSet | undefined {
    this.expansions[scope.index] ??= expand(scope, condition);
    const expansion = this.expansions[scope.index];
    if (!Array.isArray(expansion)) return expansion;
    return expansion.length > 0
      ? anyOf(
          scope,
          expansion.map((postings) => new TermSet(scope, postings)),
        )
      : undefined;
  }
}

function expand(scope: SegmentScope, condition: TermCondition): Postings[] | ScatteredSet {
  const { segment } = scope;
  const terms = condition.field === undefined ? segment.ids.terms : segment.field(condition.field.name)?.terms;
  if (terms === undefined) return [];
  const lists = listsOf(terms, condition, () => scope.deadline.check());
  const first: Postings[] = [];
  while (first.length <= MAX_CURSORS) {
    const next = lists.next();
    if (next.done) return first;
    first.push(next.value);
  }
  return new ScatteredSet(segment.documentCount, first, lists);
}

function* listsOf(terms: Terms, condition: TermCondition, pause: () => void): Generator<Postings> {
  pause();
  if (condition.kind === 'automaton') {
    for (const cursor = terms.cursor(condition.automaton, pause); cursor.next(); ) yield cursor.postings();
    return;
  }
  for (const term of condition.terms) {
    const postings = terms.postings(term);
    if (postings !== undefined) yield postings;
  }
}

function ordinalSpans(dictionary: Dictionary, values: readonly string[]): Span[] {
  const ordinals = new Set(values.map((value) => dictionary.ordinal(value)));
  ordinals.delete(-1);
  return [...ordinals].sort((a, b) => a - b).map((ordinal) => ({ low: [ordinal, 0], high: [ordinal, 0] }));
}
