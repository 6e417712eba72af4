import type { Condition, Plan } from '../../engine/plan/Plan.js';
import type { Field } from '../../engine/schema/Field.js';
import type { Segment } from '../../engine/segment/Segment.js';

/** For conditions whose matches cannot be counted without finding them. */
const GUESS = 0.25;

/** Roughly what share of a segment's documents match, from its dictionary and the bounds of its columns alone. */
export function matchingShare(plan: Plan, segment: Segment): number {
  const share = (clause: Plan): number => matchingShare(clause, segment);
  switch (plan.kind) {
    case 'none':
      return 0;
    case 'term':
    case 'fuzzy':
      return shareOfTerms(plan.field, [plan.term], segment);
    case 'phrase':
      return Math.min(...plan.slots.map(({ terms }) => shareOfTerms(plan.field, terms, segment)));
    case 'words':
      return GUESS;
    case 'constant':
      return shareOfCondition(plan.condition, segment);
    case 'bool': {
      const optional = plan.minShould === 0 ? 1 : plan.should.reduce((sum, clause) => sum + share(clause), 0);
      return Math.min(1, optional, ...plan.must.map(share), ...plan.filter.map(share));
    }
  }
}

function shareOfCondition(condition: Condition, segment: Segment): number {
  if (condition.kind === 'all' || condition.kind === 'exists') return 1;
  if (condition.kind === 'terms')
    return condition.terms.length > 64 ? GUESS : shareOfTerms(condition.field, condition.terms, segment);
  if (condition.kind !== 'spans') return GUESS;
  const bounds = segment.field(condition.field.name)?.column?.bounds;
  if (bounds === undefined) return 0;
  const [least, greatest] = bounds;
  if (condition.spans.some(({ low, high }) => low[0] <= least && high[0] >= greatest)) return 1;
  return condition.spans.some(({ low, high }) => low[0] <= greatest && high[0] >= least) ? GUESS : 0;
}

function shareOfTerms(field: Field | undefined, terms: readonly string[], segment: Segment): number {
  const dictionary = (field === undefined ? segment.ids : segment.field(field.name))?.terms;
  const documents = terms.reduce((sum, term) => sum + (dictionary?.postings(term)?.count ?? 0), 0);
  return Math.min(1, documents / segment.documentCount);
}
