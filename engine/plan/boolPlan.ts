import type { BoolPlan, Condition, Plan } from './Plan.js';

export const NONE: Plan = { kind: 'none' };

const NO_PLANS: readonly Plan[] = [];

export function constant(condition: Condition, boost: number): Plan {
  return { kind: 'constant', condition, boost };
}

export function everything(boost: number): Plan {
  return constant({ kind: 'all' }, boost);
}

export function anyOf(should: readonly Plan[], minShould = 1): Plan {
  return should.length === 1 && minShould === 1 ? should[0] : boolPlan({ should, minShould });
}

export function allOf(must: readonly Plan[]): Plan {
  return must.length === 1 ? must[0] : boolPlan({ must, minShould: 0 });
}

/** The simplest plan with the same matches and scores as these clauses. */
export function boolPlan(clauses: Partial<BoolPlan> & { minShould: number }): Plan {
  const must: Plan[] = [];
  const filter: Plan[] = [];
  const mustNot: Plan[] = [];
  let should: Plan[] = [];
  let { minShould } = clauses;

  const exclude = (plan: Plan): void => {
    if (isAnyOf(plan)) plan.should.forEach(exclude);
    else if (plan.kind !== 'none') mustNot.push(plan);
  };
  const demand = (plan: Plan, into: Plan[]): void => {
    if (plan.kind === 'bool' && (plan.should.length === 0 || (into === filter && plan.minShould === 0))) {
      for (const clause of plan.must) demand(clause, into);
      for (const clause of plan.filter) filter.push(clause);
      for (const clause of plan.mustNot) mustNot.push(clause);
    } else if (!isEverything(plan) || (into === must && plan.boost > 0)) into.push(plan);
  };

  for (const plan of clauses.must ?? NO_PLANS) demand(plan, must);
  for (const plan of clauses.filter ?? NO_PLANS) demand(plan, filter);
  for (const plan of clauses.mustNot ?? NO_PLANS) exclude(plan);
  for (const plan of clauses.should ?? NO_PLANS) {
    if (minShould <= 1 && isAnyOf(plan)) for (const clause of plan.should) should.push(clause);
    else if (plan.kind !== 'none') should.push(plan);
  }
  if (minShould === should.length) {
    for (const plan of should) demand(plan, must);
    should = [];
    minShould = 0;
  }

  if (minShould > should.length || must.includes(NONE) || filter.includes(NONE)) return NONE;
  if (mustNot.some(isEverything)) return NONE;
  if (must.length + filter.length === 0 && minShould === 0) {
    if (should.length > 0) filter.push(everything(0));
    else if (mustNot.length === 0) return everything(0);
  }
  if (must.length === 1 && should.length + filter.length + mustNot.length === 0) return must[0];
  return { kind: 'bool', must, should, filter, mustNot, minShould };
}

function isAnyOf(plan: Plan): plan is BoolPlan & { minShould: 1 } {
  return (
    plan.kind === 'bool' && plan.minShould === 1 && !plan.must.length && !plan.filter.length && !plan.mustNot.length
  );
}

function isEverything(plan: Plan): plan is Plan & { boost: number; condition: { kind: 'all' } } {
  return plan.kind === 'constant' && plan.condition.kind === 'all';
}
