import { comparePairs, type Span } from '../types/Descriptor.js';
import { constant } from './boolPlan.js';
import type { Condition, ConstantPlan, Plan } from './Plan.js';

/** In a longer list than this, a document with several of the values scores for one only. */
const MOST_SCORED_VALUES = 64;

/** Up to this many words are quicker as separate terms, which can skip, than as one set. */
const MOST_SEPARATE_WORDS = 16;

/**
 * Joins the alternatives that list values of one field into a single condition, where the scores allow it: where
 * nothing is scored, among ids (a document has one), and in long lists.
 */
export function foldValues(alternatives: Plan[], scored: boolean): Plan[] {
  if (alternatives.length < 2) return alternatives;
  const wordsToo = !scored && alternatives.length > MOST_SEPARATE_WORDS;
  const folded: Plan[] = [];
  const lists = new Map<string, ConstantPlan[]>();
  for (const alternative of alternatives) {
    const plan =
      wordsToo && alternative.kind === 'term'
        ? constant({ kind: 'terms', field: alternative.field, terms: [alternative.term] }, 0)
        : alternative;
    if (plan.kind !== 'constant' || !listsValues(plan.condition)) folded.push(plan);
    else {
      const { kind, field } = plan.condition;
      const key = `${kind} ${scored ? plan.boost : 0} ${field === undefined ? '' : `.${field.name}`}`;
      const list = lists.get(key);
      if (list === undefined) lists.set(key, [plan]);
      else list.push(plan);
    }
  }
  for (const list of lists.values()) {
    const joinable = list.length > 1 && (!scored || list.length > MOST_SCORED_VALUES || areDistinctIds(list));
    if (joinable) folded.push(constant(union(list.map((plan) => plan.condition)), list[0].boost));
    else folded.push(...list);
  }
  return folded;
}

function listsValues(condition: Condition): condition is Condition & { kind: 'terms' | 'whole' | 'spans' } {
  return condition.kind === 'terms' || condition.kind === 'whole' || condition.kind === 'spans';
}

function areDistinctIds(list: ConstantPlan[]): boolean {
  const { condition } = list[0];
  if (condition.kind !== 'terms' || condition.field !== undefined) return false;
  const ids = list.flatMap((plan) => stringsOf(plan.condition));
  return new Set(ids).size === ids.length;
}

function stringsOf(condition: Condition): readonly string[] {
  return condition.kind === 'terms' ? condition.terms : condition.kind === 'whole' ? condition.values : [];
}

/** The conditions are of one kind and one field. */
function union(conditions: Condition[]): Condition {
  const [first] = conditions;
  if (first.kind === 'spans') {
    return { ...first, spans: mergeSpans(conditions.flatMap((each) => (each.kind === 'spans' ? each.spans : []))) };
  }
  const strings = [...new Set(conditions.flatMap(stringsOf))];
  return first.kind === 'whole'
    ? { ...first, values: strings }
    : first.kind === 'terms'
      ? { ...first, terms: strings }
      : first;
}

/** The same values as sorted spans that do not overlap. */
function mergeSpans(spans: readonly Span[]): Span[] {
  const merged: Span[] = [];
  for (const span of spans.toSorted((a, b) => comparePairs(a.low, b.low))) {
    const last = merged.at(-1);
    if (last === undefined || comparePairs(span.low, last.high) > 0) merged.push(span);
    else if (comparePairs(span.high, last.high) > 0) merged[merged.length - 1] = { low: last.low, high: span.high };
  }
  return merged;
}
