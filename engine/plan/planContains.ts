import { MAX_COLUMN_TEXT } from '../schema/Field.js';
import { describeField, isAnalysed } from '../types/fieldTypes.js';
import { constant, NONE } from './boolPlan.js';
import type { Plan } from './Plan.js';
import { isSpelt, type Planning, type Target } from './Planning.js';

export function planContains(target: Target, text: string, planning: Planning): Plan {
  const { field, boost } = target;
  if (!isSpelt(target)) {
    planning.warn(`${describeField(field)}, and contains needs text, so it matches nothing.`);
    return NONE;
  }
  if (isAnalysed(field) && planning.mapping.unstoredFields.some(({ name }) => name === field.name)) {
    const unseen = field.column ? `its values of more than ${MAX_COLUMN_TEXT} characters` : 'any of its values';
    planning.warn(`${describeField(field)} that is not stored, so contains cannot see ${unseen}.`);
  }
  // Stored elements are found by their places, which taking out hidden fields could shift.
  const mapping = planning.mapping.whole;
  return constant({ kind: 'contains', field, text: lowerCase(text.toWellFormed()), mapping }, boost);
}

/** Letter by letter, so that every offset stays, and a part of a text folds as it does within the whole. */
export function lowerCase(text: string): string {
  return text.replaceAll('İ', 'i').toLowerCase().replaceAll('ς', 'σ');
}
