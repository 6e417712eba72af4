import type { PhrasePlan } from './Plan.js';
import type { MatchVisitor } from './SloppySweep.js';

/** The search below is cubic in the number of slots. */
const MOST_SLOTS = 16;

/**
 * Whether a sweep could miss a match: where two slots share some of their terms but not all, the token that one
 * takes may be the only one that the other could have.
 */
export function mayEludeSweep({ slots }: PhrasePlan): boolean {
  if (slots.length > MOST_SLOTS || slots.every(({ terms }) => terms.length === 1)) return false;
  const firstChoices = new Map<string, string>();
  return slots.some(({ terms }) => {
    const choice = JSON.stringify(terms.toSorted());
    return terms.some((term) => {
      if (!firstChoices.has(term)) firstChoices.set(term, choice);
      return firstChoices.get(term) !== choice;
    });
  });
}

/** Visits the first window of one value in which every slot can have a position of its own, by bipartite matching. */
export function assignSlots(positions: readonly number[][], { slots, slop }: PhrasePlan, visit: MatchVisitor): void {
  const starts = new Set(positions.flatMap((list, slot) => list.map((position) => position - slots[slot].offset)));
  const cursors = slots.map(() => 0);
  for (const start of [...starts].sort((a, b) => a - b)) {
    const at: number[] = [];
    const seat = (slot: number, tried: Set<number>): boolean => {
      const list = positions[slot];
      const first = start + slots[slot].offset;
      while (list[cursors[slot]] < first) cursors[slot]++;
      for (let i = cursors[slot]; list[i] <= first + slop; i++) {
        if (tried.has(list[i])) continue;
        tried.add(list[i]);
        const holder = at.indexOf(list[i]);
        if (holder >= 0 && !seat(holder, tried)) continue;
        at[slot] = list[i];
        return true;
      }
      return false;
    };
    if (slots.every((_, slot) => seat(slot, new Set()))) {
      const implied = at.map((position, slot) => position - slots[slot].offset);
      visit(Math.max(...implied) - Math.min(...implied), at);
      return;
    }
  }
}
