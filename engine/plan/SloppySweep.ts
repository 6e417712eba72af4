import type { PhrasePlan } from './Plan.js';

/** For each slot of a phrase, the positions of its terms in one field of one document, rising. */
export type SlotPositions = readonly ArrayLike<number>[];

/** Takes a match that is `moves` away from the exact phrase. `at` is only lent, and has each slot's position. */
export type MatchVisitor = (moves: number, at: readonly number[]) => void;

const rivalsByPlan = new WeakMap<PhrasePlan, number[]>();

/**
 * Finds the sloppy matches of a phrase in one value. Each slot stands on a position, which implies a start for the
 * phrase. The slot that implies the earliest start moves on until it passes the next, and the tightest window that
 * it saw is one match. Slots that share a term may not stand on the same token.
 */
export class SloppySweep {
  /** Whether two slots ever wanted the same token. */
  metRivals = false;
  /** The position that each slot stands on. */
  private readonly at: number[];
  /** The latest start that any slot implies. */
  private latest = -Infinity;
  private readonly groups: number[];
  /** For slots that share a term: who stands where. */
  private holders: Map<number, number> | undefined;

  constructor(
    private readonly positions: SlotPositions,
    private readonly cursors: number[],
    private readonly ends: number[],
    private readonly plan: PhrasePlan,
  ) {
    this.at = positions.map(() => -1);
    this.groups = rivalsByPlan.get(plan) ?? groupRivals(plan);
  }

  /** Returns whether it found a match. */
  run(visit: MatchVisitor): boolean {
    const { at } = this;
    for (let slot = 0; slot < at.length; slot++) if (!this.advance(slot)) return false;
    let found = false;
    const best = at.slice();
    for (let more = true; more; ) {
      const slot = this.earliest(-1);
      const next = this.startOf(this.earliest(slot));
      let moves = Infinity;
      do {
        if (this.latest - this.startOf(slot) < moves) {
          moves = this.latest - this.startOf(slot);
          if (moves <= this.plan.slop) for (let i = 0; i < at.length; i++) best[i] = at[i];
        }
        more = this.advance(slot);
      } while (more && this.startOf(slot) <= next);
      if (moves > this.plan.slop) continue;
      visit(moves, best);
      found = true;
    }
    return found;
  }

  private startOf(slot: number): number {
    return this.at[slot] - this.plan.slots[slot].offset;
  }

  private earliest(except: number): number {
    let earliest = except === 0 ? 1 : 0;
    for (let slot = earliest + 1; slot < this.at.length; slot++) {
      if (slot !== except && this.startOf(slot) < this.startOf(earliest)) earliest = slot;
    }
    return earliest;
  }

  /** Moves a slot to its next position, and the later of any two rivals off a shared one. False at the end. */
  private advance(first: number): boolean {
    if (this.groups[first] >= 0) this.holders?.delete(this.placeOf(first));
    for (let slot = first; this.cursors[slot] < this.ends[slot]; ) {
      this.at[slot] = this.positions[slot][this.cursors[slot]++];
      this.latest = Math.max(this.latest, this.startOf(slot));
      if (this.groups[slot] < 0) return true;
      this.holders ??= new Map();
      const rival = this.holders.get(this.placeOf(slot));
      this.holders.set(this.placeOf(slot), Math.min(slot, rival ?? slot));
      if (rival === undefined) return true;
      this.metRivals = true;
      slot = Math.max(slot, rival);
    }
    return false;
  }

  private placeOf(slot: number): number {
    return this.at[slot] * this.at.length + this.groups[slot];
  }
}

/** Gives the slots that are linked by shared terms one number, and the others -1. */
function groupRivals(plan: PhrasePlan): number[] {
  const groups = plan.slots.map(() => -1);
  const firstSlots = new Map<string, number>();
  for (const [slot, { terms }] of plan.slots.entries()) {
    for (const term of terms) {
      const first = firstSlots.get(term) ?? slot;
      firstSlots.set(term, first);
      if (first === slot) continue;
      if (groups[first] < 0) groups[first] = first;
      const [kept, merged] = [groups[first], groups[slot]];
      groups[slot] = kept;
      if (merged < 0 || merged === kept) continue;
      for (let i = 0; i < slot; i++) if (groups[i] === merged) groups[i] = kept;
    }
  }
  rivalsByPlan.set(plan, groups);
  return groups;
}
