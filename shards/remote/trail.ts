import type { SearchMemory } from '../../engine/memory/SearchMemory.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';

/** The remote members that the pin being served has come through. */
export interface Trail {
  via: readonly string[];
  /** Set by whichever member finds a loop. `allowPartial` must not forgive it: hits would be counted twice. */
  loop?: CallaError;
}

export const MAX_HOPS = 16;

/**
 * Aliases, filters and the catalog stand between the server and its remote members, and know nothing of trails. The
 * deadlines that they hand on all share the call's memory. An `AsyncLocalStorage` would slow every promise of the process.
 */
const trails = new WeakMap<SearchMemory, Trail>();

export function layTrail({ memory }: Deadline, trail: Trail): void {
  trails.set(memory, trail);
}

export function trailOf({ memory }: Deadline): Trail | undefined {
  return trails.get(memory);
}

/** The trail to send onwards from a member. Throws if the pin has been there before. */
export function extendTrail(trail: Trail | undefined, member: { id: string; name: string }): string[] {
  if (trail === undefined) return [member.id];
  if (!trail.via.includes(member.id) && trail.via.length < MAX_HOPS) return [...trail.via, member.id];
  trail.loop = new CallaError(
    'BAD_CONFIG',
    `The aliases form a loop: a search of "${member.name}" leads back to it, or through more than ${MAX_HOPS} ` +
      'gateways. Take the member out of one of those aliases.',
  );
  throw trail.loop;
}
