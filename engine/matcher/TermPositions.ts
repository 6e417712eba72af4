import { VALUE_GAP } from '../analysis/Analyzer.js';
import type { Token } from '../analysis/Token.js';
import type { PhrasePlan } from '../plan/Plan.js';
import type { SlotPositions } from '../plan/SloppySweep.js';

/** The terms of one field of one document and where they stand, as a segment would hold them. */
export class TermPositions {
  readonly terms = new Map<string, number[]>();
  /** The first position of each value after the first. */
  readonly breaks: number[] = [];

  /** Takes the runs of tokens of each value. */
  constructor(values: readonly Iterable<readonly Token[]>[]) {
    let base = 0;
    for (const [i, runs] of values.entries()) {
      if (i > 0) this.breaks.push(base);
      let at = base;
      for (const run of runs) {
        for (const { term, position } of run) {
          at = base + position;
          const positions = this.terms.get(term);
          if (positions === undefined) this.terms.set(term, [at]);
          else if (positions.at(-1) !== at) positions.push(at);
        }
      }
      base = at + VALUE_GAP;
    }
  }

  ofSlots({ slots }: PhrasePlan): SlotPositions {
    return slots.map(({ terms }) => {
      if (terms.length === 1) return this.terms.get(terms[0]) ?? [];
      return [...new Set(terms.flatMap((term) => this.terms.get(term) ?? []))].sort((a, b) => a - b);
    });
  }
}
