import { CallaError } from './CallaError.js';

/** Bounds on what one request or document may ask of the engine. Each is a setting. */
export interface Limits {
  /** UTF-16 units of LQL or search-box text. */
  queryLength: number;
  nesting: number;
  clauses: number;
  inValues: number;
  /** `offset + limit`. */
  resultWindow: number;
  /** Buckets that the aggregations of one search may make. */
  buckets: number;
  documentBytes: number;
  documentDepth: number;
  fields: number;
  searchMs: number;
  /** Bytes that one request may hold in memory. Default: three fifths of the heap. */
  requestMemory?: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  queryLength: 1 << 20,
  nesting: 64,
  clauses: 4096,
  inValues: 65_536,
  resultWindow: 10_000,
  buckets: 65_536,
  documentBytes: 32 << 20,
  documentDepth: 64,
  fields: 10_000,
  searchMs: 30_000,
};

/** Past this, `setTimeout` fires at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** The error for going past a limit. `what` completes "… is over the limit". */
export function overLimit(limits: Limits, name: keyof Limits, what: string): CallaError {
  return new CallaError('LIMIT', `${what} is over the limit of ${limits[name]}. The setting is limits.${name}.`);
}

/** Whatever `limits.nesting` says: much deeper, and the functions that walk a query would overflow the stack. */
export const DEEPEST_NESTING = 200;

export function checkNesting(depth: number, limits: Limits, what = 'The nesting of the query'): void {
  if (depth > limits.nesting) throw overLimit(limits, 'nesting', what);
  if (depth > DEEPEST_NESTING) {
    throw new CallaError('LIMIT', `${what} is over ${DEEPEST_NESTING}, the most that limits.nesting can allow.`);
  }
}

/** A setting that is given as undefined keeps its default. */
export function withDefaults<T extends object>(defaults: Readonly<T>, given?: Partial<T>): T {
  return { ...defaults, ...Object.fromEntries(Object.entries(given ?? {}).filter(([, value]) => value !== undefined)) };
}
