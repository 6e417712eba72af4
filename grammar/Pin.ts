import { CallaError } from './CallaError.js';
import type { Query } from './Query.js';

/** The documents that a search puts first. No member is told of it: each is asked two plain searches. */
export interface Pin {
  /** Each once. */
  ids: string[];
  /** What a pinned document must still meet: all but `q` and `text`. */
  conditions: Query[];
}

const MOST_PINNED = 1000;

export function compilePin(ids: readonly (string | number)[], conditions: (Query | undefined)[]): Pin | undefined {
  if (ids.length > MOST_PINNED) {
    throw new CallaError(
      'LIMIT',
      `pin has ${ids.length} ids, and takes at most ${MOST_PINNED}. Lift more with boostBy.`,
    );
  }
  if (ids.length === 0) return undefined;
  return {
    ids: [...new Set(ids.map((id) => String(id).toWellFormed()))],
    conditions: conditions.filter((condition) => condition !== undefined),
  };
}
