import { CallaError } from '../../grammar/CallaError.js';

/** Narrows a JSON argument. */
export function objectOf(value: unknown, code: CallaError['code'], what: string): Record<string, unknown> {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
  throw new CallaError(code, `${what} must be a JSON object.`);
}

export function variablesOf(value: unknown): Record<string, unknown> | undefined {
  return value === null || value === undefined ? undefined : objectOf(value, 'BAD_QUERY', '"variables"');
}
