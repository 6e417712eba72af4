import type { Explanation } from '../../../grammar/SearchResult.js';
import type { ConstantPlan } from '../../plan/Plan.js';
import type { Dictionary, DocId, Postings } from '../../segment/Segment.js';
import type { PairType, Span } from '../../types/Descriptor.js';
import { TYPES } from '../../types/fieldTypes.js';
import type { SegmentScope } from '../SegmentScope.js';
import { ConstantScorer, type Scorer } from '../scorers/Scorer.js';
import { anyOf } from '../sets/BoolSet.js';
import { columnSet, spanSet } from '../sets/ColumnSet.js';
import { AllDocs, type DocSet, TermSet } from '../sets/DocSet.js';
import { WrittenSet } from '../vectors/WrittenSet.js';
import { type Corpus, Expansion } from './Expansion.js';
import { expandTerms, namesTerms } from './expandTerms.js';
import type { Weight } from './Weight.js';

export class ConstantWeight implements Weight {
  readonly ceiling: number;
  private readonly terms: Expansion<Postings[] | DocSet> | undefined;

  constructor(
    private readonly plan: ConstantPlan,
    private readonly corpus: Corpus,
    /** For a condition that is more than a look at terms or a column. */
    private readonly find?: Weight['matches'],
  ) {
    const { condition } = plan;
    if (namesTerms(condition))
      this.terms = new Expansion(corpus, (segment) =>
        expandTerms(segment, condition, corpus.deadline.memory, plan === corpus.plan),
      );
    this.ceiling = Math.fround(plan.boost);
  }

  gather(): void {}

  liveCount(index: number): number | undefined {
    const { segment, deletions } = this.corpus.views[index];
    if (this.plan.condition.kind === 'all') return segment.documentCount - deletions.count;
    const lists = this.terms?.get(index);
    return Array.isArray(lists) && lists.length <= 1 ? (lists[0]?.liveCount(deletions) ?? 0) : undefined;
  }

  matches(scope: SegmentScope): DocSet | undefined {
    const { condition } = this.plan;
    if (condition.kind === 'all') return new AllDocs(scope.segment.documentCount);
    if (condition.kind === 'written') return WrittenSet.of(scope.segment, condition.sequences);
    if (namesTerms(condition)) return this.termsSet(scope);
    if (condition.kind === 'nested' || condition.kind === 'contains') return this.find?.(scope);
    const field = scope.segment.field(condition.field.name);
    const column = condition.kind === 'exists' ? (field?.lengths ?? field?.column) : field?.column;
    if (column === undefined) return undefined;
    switch (condition.kind) {
      case 'exists':
        return columnSet(scope, column, -Infinity, Infinity);
      case 'whole':
        return spanSet(scope, column, ordinalSpans(column.dictionary as Dictionary, condition.values));
      case 'spans':
        return spanSet(scope, column, condition.spans, (TYPES[condition.field.type] as PairType).minors);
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
    const name =
      condition.kind === 'nested' ? condition.path : 'field' in condition ? condition.field?.name : undefined;
    const what = condition.kind === 'all' ? 'every document' : `a condition on ${name ?? '_id'}`;
    return { value: this.ceiling, description: `${what}, which scores its boost`, details: [] };
  }

  private termsSet(scope: SegmentScope): DocSet | undefined {
    const expansion = this.terms?.get(scope.index);
    if (!Array.isArray(expansion)) return expansion;
    return expansion.length > 0
      ? anyOf(
          scope,
          expansion.map((postings) => new TermSet(scope, postings)),
        )
      : undefined;
  }
}

function ordinalSpans(dictionary: Dictionary, values: readonly string[]): Span[] {
  const ordinals = new Set(values.map((value) => dictionary.ordinal(value)));
  ordinals.delete(-1);
  return [...ordinals].sort((a, b) => a - b).map((ordinal) => ({ low: [ordinal, 0], high: [ordinal, 0] }));
}
