import type { ConstantPlan, Plan } from '../../plan/Plan.js';
import { CachingWeight } from '../cache/CachingWeight.js';
import { mayBeCostly } from '../cache/costs.js';
import { WordsWeight } from '../words/WordsWeight.js';
import { BoolWeight } from './BoolWeight.js';
import { ConstantWeight } from './ConstantWeight.js';
import { containsMatches } from './containsMatches.js';
import type { Corpus } from './Expansion.js';
import { FuzzyWeight } from './FuzzyWeight.js';
import { nestedMatches } from './nestedMatches.js';
import { PhraseWeight } from './PhraseWeight.js';
import { TermWeight } from './TermWeight.js';
import type { Weight } from './Weight.js';

const NOTHING: Weight = {
  ceiling: 0,
  gather() {},
  matches: () => undefined,
  scorer: () => undefined,
  explain: () => undefined,
};

export function weightOf(plan: Plan, corpus: Corpus): Weight {
  switch (plan.kind) {
    case 'none':
      return NOTHING;
    case 'term':
      return new TermWeight(plan, corpus);
    case 'phrase':
      return new PhraseWeight(plan, corpus);
    case 'fuzzy':
      return new FuzzyWeight(plan, corpus);
    case 'constant': {
      const { condition } = plan;
      const isSlow = condition.kind === 'contains' || (condition.kind === 'terms' && condition.field === undefined);
      return (isSlow ? cachingWeight(plan, corpus) : undefined) ?? constantWeight(plan, corpus);
    }
    case 'words':
      return new WordsWeight(plan, corpus, (part) => filterWeightOf(part, corpus));
    case 'bool': {
      const all = (clauses: readonly Plan[]): Weight[] => clauses.map((clause) => weightOf(clause, corpus));
      const filters = (clauses: readonly Plan[]): Weight[] => clauses.map((clause) => filterWeightOf(clause, corpus));
      const { must, should, filter, mustNot, minShould } = plan;
      return new BoolWeight(all(must), all(should), filters(filter), filters(mustNot), minShould);
    }
  }
}

/** For a plan of which only the matches are wanted. */
export function filterWeightOf(plan: Plan, corpus: Corpus): Weight {
  return cachingWeight(plan, corpus) ?? weightOf(plan, corpus);
}

function constantWeight(plan: ConstantPlan, corpus: Corpus): Weight {
  const { condition } = plan;
  if (condition.kind === 'nested') return new ConstantWeight(plan, corpus, nestedMatches(condition, corpus, weightOf));
  return new ConstantWeight(
    plan,
    corpus,
    condition.kind === 'contains' ? containsMatches(condition, corpus) : undefined,
  );
}

function cachingWeight(plan: Plan, corpus: Corpus): Weight | undefined {
  const { filterCache } = corpus;
  return filterCache && mayBeCostly(plan) ? new CachingWeight(filterCache, plan, corpus, weightOf) : undefined;
}
