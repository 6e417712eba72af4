import { CallaError } from '../../grammar/CallaError.js';
import { isRecord } from '../../grammar/Input.js';

/** An enum value as the library spells it. */
export function lowerCase<Value extends string>(value: Value | null | undefined): Lowercase<Value> | undefined {
  return value?.toLowerCase() as Lowercase<Value> | undefined;
}

/** An enum value as GraphQL spells it. */
export function upperCase<Value extends string>(value: Value): Uppercase<Value> {
  return value.toUpperCase() as Uppercase<Value>;
}

export type WithoutNulls<T> = { [Key in keyof T]: Exclude<T[Key], null> };

/** In GraphQL an option that is null was not given; the library knows only the second way to say so. */
export function withoutNulls<T extends object>(input: T): WithoutNulls<T> {
  const given: Partial<T> = {};
  for (const key in input) if (input[key] !== null && input[key] !== undefined) given[key] = input[key];
  return given as WithoutNulls<T>;
}

/** Narrows a JSON argument. */
export function objectOf(value: unknown, code: CallaError['code'], what: string): Record<string, unknown> {
  if (isRecord(value)) return value;
  throw new CallaError(code, `${what} must be a JSON object.`);
}

export function variablesOf(value: unknown): Record<string, unknown> | undefined {
  return value === null || value === undefined ? undefined : objectOf(value, 'BAD_QUERY', '"variables"');
}
