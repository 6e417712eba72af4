import { allows, type Form } from './Form.js';

/** One place where a field holds a form: the term that fills each slot. */
export interface Located {
  readonly form: Form;
  readonly position: number;
  readonly terms: readonly string[];
}

/** The plain version of `findForms`, for one field of one document: its terms, each with its positions. */
export function* locateForms(
  forms: readonly Form[],
  positions: ReadonlyMap<string, readonly number[]>,
): Generator<Located, void> {
  const fillers = ({ choice }: Form['slots'][number]): string[] =>
    'terms' in choice
      ? choice.terms.filter((term) => positions.has(term))
      : [...positions.keys()].filter((term) => allows(choice, term));
  for (const form of forms) {
    if (form.slots.some((slot) => 'terms' in slot.choice && fillers(slot).length === 0)) continue;
    const slots = form.slots.map((slot) => {
      const byStart = new Map<number, string>();
      for (const term of fillers(slot)) for (const at of positions.get(term) ?? []) byStart.set(at - slot.offset, term);
      return byStart;
    });
    for (const position of [...slots[0].keys()].sort((a, b) => a - b)) {
      const terms = slots.flatMap((byStart) => byStart.get(position) ?? []);
      if (terms.length === slots.length) yield { form, position, terms };
    }
  }
}
