import type { Synonyms } from '../../analysis/Synonyms.js';
import type { Token } from '../../analysis/Token.js';
import { allows, type Form } from './Form.js';

/** The start of a word may be that of very many rules. */
const MOST_TERMS = 16;

type Stretch = Pick<Token, 'start' | 'end'>;

/** The synonyms that the text of `tokens` would have if a `stretch` of it had been typed in this form. */
export function synonymsOfForm(form: Form, stretch: Stretch, tokens: readonly Token[], synonyms: Synonyms): Token[][] {
  const { start, end } = stretch;
  const from = tokens.findIndex((token) => token.end > start);
  const to = tokens.findLastIndex((token) => token.start < end);
  if (from < 0 || from > to) return [];
  const { position, term: typed } = tokens[from];
  const last = form.slots.length - 1;
  const shift = position + form.slots[last].offset - tokens[to].position;
  return fillingsOf(form, typed, synonyms).flatMap((terms) => {
    // Only a rule that takes all of these reaches both ends of the stretch.
    const swapped = terms.map((term, i) => ({
      term,
      position: position + form.slots[i].offset,
      start: i === 0 ? start : end,
      end: i === last ? end : start,
    }));
    const rest = tokens.slice(to + 1).map((token) => ({ ...token, position: token.position + shift }));
    return synonyms.substitutes([...tokens.slice(0, from), ...swapped, ...rest], stretch);
  });
}

/** The ways to fill a form with terms of the rules. One that is only described must begin as the `typed` term does. */
function fillingsOf({ slots }: Form, typed: string, synonyms: Synonyms): string[][] {
  const fillers = slots.map(({ choice }) => {
    if ('terms' in choice) return choice.terms.filter((term) => synonyms.termsFrom(term[0]).has(term));
    return slots.length > 1 ? [] : [...synonyms.termsFrom(typed[0])].filter((term) => allows(choice, term));
  });
  if (fillers.length === 1) return fillers[0].slice(0, MOST_TERMS).map((term) => [term]);
  return fillers.every(({ length }) => length > 0) ? [fillers.map(([term]) => term)] : [];
}
