import { CallaError } from '../../grammar/CallaError.js';

/** Sizes are in characters, and each value counts for this many more. */
export const VALUE_SIZE = 16;

/** Past this size, mistakes are told in short: a "Did you mean" takes thirty times the memory of the name. */
export const LARGE_INPUT = 1 << 16;

/** What a request may grow by as it is read, so that a short one costs no more than the longest body. */
const MOST_GROWTH = 64 << 20;

/** The size of a JSON value. It stops looking once that is past `most`. */
export function sizeOf(value: unknown, most = Number.MAX_SAFE_INTEGER): number {
  return most - roomAfter(value, most);
}

function roomAfter(value: unknown, room: number): number {
  let left = room - VALUE_SIZE;
  if (typeof value === 'string') return left - value.length;
  if (Array.isArray(value)) {
    for (let at = 0; at < value.length && left >= 0; at++) left = roomAfter(value[at], left);
  } else if (typeof value === 'object') {
    for (const key in value) {
      if (left < 0) break;
      left = roomAfter((value as Record<string, unknown>)[key], left - key.length);
    }
  }
  return left;
}

export function checkGrowth(size: number, what: string): void {
  if (size <= MOST_GROWTH) return;
  throw new CallaError('LIMIT', `Written out, ${what} are over ${MOST_GROWTH >> 20} MB. Send fewer at once.`);
}
