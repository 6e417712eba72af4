import { type Token, VALUE_GAP } from '../analysis/Analyzer.js';
import type { PhrasePlan } from '../plan/Plan.js';
import type { SlotPositions } from '../plan/phraseMatches.js';

/** The terms of one field of one document and where they stand, as a segment would hold them. */
export class TermPositions {
  readonly terms = new Map<string, number[]>();
  /** The first position of each value after the first. */
  readonly breaks: number[] = [];

  /** Takes the tokens of each value. */
  constructor(values: readonly (readonly Token[])[]) {
    let base = 0;
    for (const [i, tokens] of values.entries()) {
      if (i > 0) this.breaks.push(base);
      for (const { term, position } of tokens) {
        const positions = this.terms.get(term);
        if (positions === undefined) this.terms.set(term, [base + position]);
        else if (positions.at(-1) !== base + position) positions.push(base + position);
      }
      base += (tokens.at(-1)?.position ?? 0) + VALUE_GAP;
    }
  }

  ofSlots({ slots }: PhrasePlan): SlotPositions {
    return slots.map(({ terms }) => {
      if (terms.length === 1) return this.terms.get(terms[0]) ?? [];
      return [...new Set(terms.flatMap((term) => this.terms.get(term) ?? []))].sort((a, b) => a - b);
    });
  }
}
