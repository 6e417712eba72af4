import { assignSlots, mayEludeSweep } from './assignSlots.js';
import type { PhrasePlan } from './Plan.js';
import { type MatchVisitor, SloppySweep, type SlotPositions } from './SloppySweep.js';

/**
 * How often a phrase occurs, as Lucene counts: a match that is `d` moves from exact adds `1 / (1 + d)`.
 * `breaks` has the first position of each array value after the first; no match crosses one.
 */
export function phraseFrequency(positions: SlotPositions, plan: PhrasePlan, breaks: ArrayLike<number>): number {
  let frequency = 0;
  phraseMatches(positions, plan, breaks, (moves) => {
    frequency = Math.fround(frequency + Math.fround(1 / (1 + moves)));
  });
  return frequency;
}

export function phraseMatches(
  positions: SlotPositions,
  plan: PhrasePlan,
  breaks: ArrayLike<number>,
  visit: MatchVisitor,
): void {
  const from = positions.map(() => 0);
  const to = positions.map(() => 0);
  for (let value = 0; value <= breaks.length; value++) {
    let complete = true;
    for (let slot = 0; slot < positions.length; slot++) {
      const list = positions[slot];
      from[slot] = to[slot];
      if (value === breaks.length) to[slot] = list.length;
      else while (to[slot] < list.length && list[to[slot]] < breaks[value]) to[slot]++;
      complete &&= to[slot] > from[slot];
    }
    if (!complete) continue;
    if (plan.slop === 0) exactMatches(positions, from, to, plan, visit);
    else sloppyMatches(positions, from, to, plan, visit);
  }
}

function sloppyMatches(
  positions: SlotPositions,
  from: number[],
  to: number[],
  plan: PhrasePlan,
  visit: MatchVisitor,
): void {
  const sweep = new SloppySweep(positions, from.slice(), to, plan);
  if (sweep.run(visit) || !sweep.metRivals || !mayEludeSweep(plan)) return;
  const inValue = positions.map((list, slot) =>
    Array.from({ length: to[slot] - from[slot] }, (_, i) => list[from[slot] + i]),
  );
  assignSlots(inValue, plan, visit);
}

function exactMatches(
  positions: SlotPositions,
  cursors: number[],
  ends: number[],
  { slots }: PhrasePlan,
  visit: MatchVisitor,
): void {
  const at = slots.map(() => -1);
  for (let i = cursors[0]; i < ends[0]; i++) {
    if (positions[0][i] === at[0]) continue;
    at[0] = positions[0][i];
    let slot = 1;
    for (; slot < slots.length; slot++) {
      const list = positions[slot];
      at[slot] = at[0] + slots[slot].offset;
      while (list[cursors[slot]] < at[slot]) if (++cursors[slot] === ends[slot]) return;
      if (list[cursors[slot]] !== at[slot]) break;
    }
    if (slot === slots.length) visit(0, at);
  }
}
