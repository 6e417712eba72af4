import type { Plan } from '../../plan/Plan.js';
import { BoolWeight } from './BoolWeight.js';
import { ConstantWeight } from './ConstantWeight.js';
import type { Corpus } from './Expansion.js';
import { FuzzyWeight } from './FuzzyWeight.js';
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
    case 'constant':
      return new ConstantWeight(plan, corpus);
    case 'bool': {
      const all = (clauses: readonly Plan[]): Weight[] => clauses.map((clause) => weightOf(clause, corpus));
      return new BoolWeight(all(plan.must), all(plan.should), all(plan.filter), all(plan.mustNot), plan.minShould);
    }
  }
}
