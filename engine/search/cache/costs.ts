// What is worth caching. The unit is that of `DocSet.cost`: about one value of a column, scanned by a kernel.
import type { Automaton } from '../../automata/Automaton.js';
import { WINDOW } from '../../kernels/layout.js';
import type { BoolPlan, Plan, TermSource } from '../../plan/Plan.js';
import type { Segment } from '../../segment/Segment.js';

const LOOKUP_COST = 1000;
const WALKED_TERM_COST = 300;
const READ_WINDOW_COST = 1500;
const READ_MATCH_COST = 8;

/** The postings of so few terms are read as quickly as a cached set. */
const FEW_TERMS = 8;

const clausesOf = ({ must, filter, should, mustNot }: BoolPlan): Plan[] => must.concat(filter, should, mustNot);

/** False for a plan that is cheap in any segment, which then pays nothing for the cache. */
export function mayBeCostly(plan: Plan): boolean {
  if (plan.kind === 'bool') {
    const clauses = clausesOf(plan);
    return clauses.length > FEW_TERMS || clauses.some(mayBeCostly);
  }
  if (plan.kind !== 'constant') return plan.kind === 'phrase' || plan.kind === 'fuzzy';
  const { condition } = plan;
  if (condition.kind === 'terms') return condition.terms.length > FEW_TERMS;
  return condition.kind !== 'all' && condition.kind !== 'exists' && condition.kind !== 'written';
}

/** Of finding a plan's terms in a segment, which comes before what its set costs. */
export function dictionaryCost(plan: Plan, segment: Segment): number {
  switch (plan.kind) {
    case 'none':
    case 'words':
      return 0;
    case 'term':
      return LOOKUP_COST;
    case 'phrase':
      return LOOKUP_COST * plan.slots.length;
    case 'fuzzy':
      return walkCost(plan, plan.variants, segment);
    case 'bool':
      return clausesOf(plan).reduce((sum, clause) => sum + dictionaryCost(clause, segment), 0);
    case 'constant': {
      const { condition } = plan;
      if (condition.kind === 'automaton') return walkCost(condition, condition.lazy.automaton, segment);
      if (condition.kind === 'nested') return dictionaryCost(condition.element, segment);
      if (condition.kind === 'contains') return WALKED_TERM_COST * segment.documentCount;
      if (condition.kind === 'whole') return LOOKUP_COST * condition.values.length;
      return condition.kind === 'terms' ? LOOKUP_COST * condition.terms.length : 0;
    }
  }
}

function walkCost({ field }: TermSource, { prefix }: Automaton, segment: Segment): number {
  const terms = field === undefined ? segment.ids.terms : segment.field(field.name)?.terms;
  if (terms === undefined) return 0;
  return LOOKUP_COST + WALKED_TERM_COST * (terms.lowerBound(`${prefix}\u{10ffff}`) - terms.lowerBound(prefix));
}

/** Of asking a cached set about every window of a segment, before any match is read. */
export const visitingCost = (segment: Segment): number => READ_WINDOW_COST * Math.ceil(segment.documentCount / WINDOW);

/** Of reading back the `count` matches of one window. A full window is not listed. */
export const readingCost = (count: number): number => (count === WINDOW ? 0 : READ_MATCH_COST * count);
