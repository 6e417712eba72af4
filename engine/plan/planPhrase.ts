import type { MultiPhraseQuery, PhraseQuery } from '../../grammar/Query.js';
import type { Token } from '../analysis/Token.js';
import type { Field } from '../schema/Field.js';
import { describeField, isAnalysed } from '../types/fieldTypes.js';
import { anyOf, constant, NONE } from './boolPlan.js';
import type { PhraseSlot, Plan } from './Plan.js';
import { isSpelt, type Planning, type Target } from './Planning.js';
import { planValue } from './planValues.js';

/** The words of a value up to this long are not counted as clauses, since a list may have more values than that. */
const MOST_WORDS_IN_VALUE = 32;

/** Undefined if the text has no words in any of the fields. A `value` may be one of the many in a list. */
export function planPhrase(query: PhraseQuery, boost: number, planning: Planning, value = false): Plan | undefined {
  const targets = planning.targets(query.field, boost);
  const named = query.analyzer === undefined ? undefined : planning.mapping.analyzer(query.analyzer);
  const plans: Plan[] = [];
  let words = 0;
  for (const target of targets) {
    const { field } = target;
    if (!isAnalysed(field)) {
      plans.push(planValue(target, query.text, planning, query.field === undefined));
      continue;
    }
    for (const tokens of (named ?? field.analyzer).readings(query.text)) {
      const slots = slotsOf(tokens);
      if (slots.length > 0) plans.push(phraseOf(field, slots, query.slop ?? 0, target.boost));
      if (slots.length > words) planning.addLookups(slots.length - Math.max(1, words), targets.length);
      words = Math.max(words, slots.length);
    }
  }
  if (!value || words > MOST_WORDS_IN_VALUE) planning.addWords(words);
  return plans.length === 0 && targets.length > 0 ? undefined : anyOf(plans);
}

export function planMultiPhrase(target: Target, query: MultiPhraseQuery, planning: Planning): Plan {
  const { field, boost } = target;
  // An empty choice is a gap, which any word may fill.
  const first = query.terms.findIndex((terms) => terms.length > 0);
  const slots = query.terms
    .map((terms, i) => ({ terms: [...new Set(terms.map((term) => term.toWellFormed()))], offset: i - first }))
    .filter(({ terms }) => terms.length > 0);
  if (slots.length === 0) return NONE;
  if (isAnalysed(field)) return phraseOf(field, slots, query.slop ?? 0, boost);
  if (slots.length === 1 && isSpelt(target)) return constant({ kind: 'terms', field, terms: slots[0].terms }, boost);
  planning.warn(`${describeField(field)}, and a multiPhrase query needs a text field, so it matches nothing.`);
  return NONE;
}

/** The tokens at one position are alternatives. */
export function slotsOf(tokens: readonly Token[]): PhraseSlot[] {
  const slots: { terms: string[]; offset: number }[] = [];
  for (const { term, position } of tokens) {
    const offset = position - tokens[0].position;
    const last = slots.at(-1);
    if (last?.offset !== offset) slots.push({ terms: [term], offset });
    else if (!last.terms.includes(term)) last.terms.push(term);
  }
  return slots;
}

export function phraseOf(field: Field, slots: PhraseSlot[], slop: number, boost: number): Plan {
  if (slots.length > 1) return { kind: 'phrase', field, slots, slop, boost };
  return anyOf(slots[0].terms.map((term) => ({ kind: 'term', field, term, boost })));
}
