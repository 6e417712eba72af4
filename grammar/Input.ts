import { CallaError } from './CallaError.js';
import { remedyForName } from './nearestName.js';

/** Throws `BadInput` unless the value is of the right shape. */
export type Check = (value: unknown) => void;

/**
 * A value of the wrong shape. Its path is filled in as the error rises through the checks, so that valid input,
 * which is on the hot path of every search, pays nothing for it.
 */
export class BadInput extends Error {
  path = '';
}

/** Runs a check, and reports its failure as `BAD_QUERY` at a path that starts with `name`. */
export function checkInput(name: string, value: unknown, check: Check): void {
  try {
    check(value);
  } catch (error) {
    if (error instanceof BadInput) throw new CallaError('BAD_QUERY', `${name}${error.path} ${error.message}`);
    throw error;
  }
}

/** Passes on an error that was met at `key`. */
export function within(key: string | number, error: unknown): unknown {
  if (error instanceof BadInput) error.path = (typeof key === 'number' ? `[${key}]` : `.${key}`) + error.path;
  return error;
}

/** A short form of any value, safe to show in a message. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (Array.isArray(value) || value instanceof Float32Array) return 'a list';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Unlike `isRecord`, false for a `Date`, a `Map` or any other instance of a class. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

export function expected(what: string, value: unknown): BadInput {
  return new BadInput(value === undefined ? `is missing. Give ${what}.` : `must be ${what}, not ${shown(value)}.`);
}

export function satisfying(what: string, test: (value: unknown) => boolean): Check {
  return (value) => {
    if (!test(value)) throw expected(what, value);
  };
}

export const anything: Check = () => {};
export const string = satisfying('a string', (value) => typeof value === 'string');
export const boolean = satisfying('true or false', (value) => typeof value === 'boolean');
export const amount = satisfying('a number, 0 or more', (value) => Number.isFinite(value) && (value as number) >= 0);
export const count = satisfying(
  'a whole number, 0 or more',
  (value) => Number.isSafeInteger(value) && (value as number) >= 0,
);
export const id = satisfying('a string or a number', (value) => typeof value === 'string' || Number.isFinite(value));
export const literal = satisfying(
  'a string, a number or a boolean',
  (value) => typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value),
);

export function between(low: number, high: number): Check {
  const what = `a number from ${low} to ${high}`;
  return satisfying(what, (value) => typeof value === 'number' && value >= low && value <= high);
}

export function oneOf(...choices: unknown[]): Check {
  return satisfying(choices.map(shown).join(' or '), (value) => choices.includes(value));
}

export function listOf(check: Check, least = 0): Check {
  return (list) => {
    if (!Array.isArray(list)) throw expected('a list', list);
    if (list.length < least) throw new BadInput(`has ${list.length} items, and needs at least ${least}.`);
    let i = 0;
    try {
      for (; i < list.length; i++) check(list[i]);
    } catch (error) {
      throw within(i, error);
    }
  };
}

export function oneOrList(check: Check): Check {
  return (value) => (Array.isArray(value) ? listOf(check, 1) : check)(value);
}

/** An object with any keys. */
export function recordOf(check: Check): Check {
  return (record) => {
    if (!isRecord(record)) throw expected('an object', record);
    for (const key of Object.keys(record)) {
      try {
        check(record[key]);
      } catch (error) {
        throw within(key, error);
      }
    }
  };
}

/** An object with these keys and no others, so that a misspelt option is never ignored. */
export function shape(required: Record<string, Check>, optional: Record<string, Check> = {}): Check {
  const checks = new Map(Object.entries({ ...required, ...optional }));
  const needed = Object.keys(required);
  return (object) => {
    if (!isRecord(object)) throw expected('an object', object);
    let key = '';
    try {
      for (key in object) {
        const value = object[key];
        if (value === undefined) continue;
        const check = checks.get(key);
        if (check === undefined) throw new BadInput(`is not a known key. ${choicesFor(key, [...checks.keys()])}`);
        check(value);
      }
      for (key of needed) if (object[key] === undefined) required[key](undefined);
    } catch (error) {
      throw within(key, error);
    }
  };
}

/** An object whose `type` says which shape it has. */
export function tagged(shapes: Record<string, Check>): Check {
  const checks = new Map<unknown, Check>(Object.entries(shapes));
  return (object) => {
    if (!isRecord(object)) throw expected('an object with a "type"', object);
    const check = checks.get(object.type);
    if (check === undefined) {
      const choices = choicesFor(typeof object.type === 'string' ? object.type : '', Object.keys(shapes));
      throw within('type', new BadInput(`is ${shown(object.type)}, which is not a known type. ${choices}`));
    }
    check(object);
  };
}

function choicesFor(name: string, names: string[]): string {
  return remedyForName(name, names, `Use one of: ${names.join(', ')}.`);
}

export const point = shape({ lat: between(-90, 90), lon: between(-180, 180) });
