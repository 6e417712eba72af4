import { CallaError } from '../../grammar/CallaError.js';
import { isRecord } from '../../grammar/Input.js';

/** Narrows a JSON argument. */
export function objectOf(value: unknown, code: CallaError['code'], what: string): Record<string, unknown> {
  if (isRecord(value)) return value;
  throw new CallaError(code, `${what} must be a JSON object.`);
}

export function variablesOf(value: unknown): Record<string, unknown> | undefined {
  return value === null || value === undefined ? undefined : objectOf(value, 'BAD_QUERY', '"variables"');
}
