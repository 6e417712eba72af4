import type { Plan } from './Plan.js';

/** Tells whether a numbered part of the data, such as a member of an alias, may hold a match. */
export type BoundsTest = (part: number) => boolean;

/** Makes the test for a value of `field` with a major part from `low` to `high`. */
export type Overlaps = (field: string, low: number, high: number) => BoundsTest;

/** Rules out parts by the least and greatest values of their fields. Undefined if the plan gives no ground to. */
export function boundsTest(plan: Plan, overlaps: Overlaps): BoundsTest | undefined {
  if (plan.kind === 'none') return () => false;
  if (plan.kind === 'constant' && plan.condition.kind === 'spans') {
    const { field, spans } = plan.condition;
    return overlaps(field.name, spans[0].low[0], spans[spans.length - 1].high[0]);
  }
  if (plan.kind !== 'bool') return undefined;
  let test = plan.minShould > 0 ? testOfAny(plan.should, overlaps) : undefined;
  for (const clause of plan.filter) test = both(test, boundsTest(clause, overlaps));
  for (const clause of plan.must) test = both(test, boundsTest(clause, overlaps));
  return test;
}

function testOfAny(clauses: readonly Plan[], overlaps: Overlaps): BoundsTest | undefined {
  const tests: BoundsTest[] = [];
  for (const clause of clauses) {
    const test = boundsTest(clause, overlaps);
    if (test === undefined) return undefined;
    tests.push(test);
  }
  return (part) => tests.some((test) => test(part));
}

function both(a: BoundsTest | undefined, b: BoundsTest | undefined): BoundsTest | undefined {
  return a && b ? (part) => a(part) && b(part) : (a ?? b);
}
