import { type Automaton, codePointsOf, DEAD } from './Automaton.js';

/**
 * Accepts the texts that start with `prefix`, and that `tail` accepts from the prefix's last character on. Many may
 * share a tail, which is therefore never trimmed, and must have few states.
 */
export class AfterPrefix implements Automaton {
  readonly start = 0;
  private readonly codePoints: number[];

  constructor(
    readonly prefix: string,
    private readonly tail: Automaton,
  ) {
    this.codePoints = codePointsOf(prefix);
  }

  /** A state is how much of the prefix has been read, plus the tail's once it all has. */
  step(state: number, codePoint: number): number {
    const { codePoints, tail } = this;
    const { length } = codePoints;
    if (state < length && codePoints[state] !== codePoint) return DEAD;
    if (state < length - 1) return state + 1;
    const next = tail.step(state < length ? tail.start : state - length, codePoint);
    return next === DEAD ? DEAD : length + next;
  }

  accepts(state: number): boolean {
    return state >= this.codePoints.length && this.tail.accepts(state - this.codePoints.length);
  }
}
