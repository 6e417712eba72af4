import type { PhrasePlan } from '../../../engine/plan/Plan.js';
import { POSITION_GAP } from '../layout/homeMapping.js';
import type { Layout } from '../layout/Layout.js';
import { TERM_ANALYZER, termText } from '../layout/termText.js';
import type { Dsl } from '../replies.js';

/** OpenSearch's default between the values of an array. */
const USUAL_POSITION_GAP = 100;

export function phraseQuery(
  { field, slots, slop }: Pick<PhrasePlan, 'field' | 'slots' | 'slop'>,
  layout: Layout,
  warn: (message: string) => void,
): Dsl {
  const path = layout.field(field.name)?.path as string;
  const gap = layout.kind === 'home' ? POSITION_GAP : USUAL_POSITION_GAP;
  if (slop + slots[slots.length - 1].offset - slots.length + 1 >= gap) {
    warn(`In OpenSearch, a phrase with a slop of ${gap} or more may span two values of "${field.name}".`);
  }
  const words = slots.flatMap(({ terms }) => terms);
  if (slop > 0 && words.length > slots.length && new Set(words).size < words.length) {
    warn(
      'OpenSearch can miss matches of a sloppy phrase that has alternatives and repeats a word. Leave out the slop.',
    );
  }
  if (layout.kind === 'home') {
    const query = termText(slots.flatMap(({ terms, offset }) => terms.map((term) => ({ term, position: offset }))));
    return { match_phrase: { [path]: { query, slop, analyzer: TERM_ANALYZER } } };
  }
  if (
    slots.every(({ terms, offset }, i) => offset === i && terms.length === 1 && /^[^\s\p{Cc}]{1,255}$/u.test(terms[0]))
  ) {
    return {
      match_phrase: { [path]: { query: slots.map(({ terms }) => terms[0]).join(' '), slop, analyzer: 'whitespace' } },
    };
  }

  // No analyzer that every index has can spell out gaps and alternatives.
  if (slop > 0)
    warn(`In OpenSearch, this phrase matches "${field.name}" only in the order written, whatever its slop.`);
  const clauses = slots.flatMap(({ terms, offset }, i) => {
    const skipped = i === 0 ? 0 : offset - slots[i - 1].offset - 1;
    const word = { span_or: { clauses: terms.map((term) => ({ span_term: { [path]: term } })) } };
    return skipped > 0 ? [{ span_gap: { [path]: skipped } }, word] : [word];
  });
  return { span_near: { clauses, slop, in_order: true } };
}
