import { CallaError } from './CallaError.js';
import * as is from './Input.js';

const MOST_NAMES = 256;
const LONGEST_NAME = 256;

export const FIELDS_TO_HIDE = `a list of up to ${MOST_NAMES} field names of up to ${LONGEST_NAME} characters, with "*" only at the end of one`;

/** A `*` elsewhere was meant as a pattern, and would hide nothing. */
export function isFieldsToHide(value: unknown): value is string[] {
  const isName = (name: unknown): boolean =>
    typeof name === 'string' && name !== '' && name.length <= LONGEST_NAME && !name.slice(0, -1).includes('*');
  return Array.isArray(value) && value.length <= MOST_NAMES && value.every(isName);
}

export const fieldsToHide = is.satisfying(FIELDS_TO_HIDE, isFieldsToHide);

export function checkFieldsToHide(value: unknown): void {
  if (!isFieldsToHide(value)) throw new CallaError('BAD_CONFIG', `hiddenFields must be ${FIELDS_TO_HIDE}.`);
}
