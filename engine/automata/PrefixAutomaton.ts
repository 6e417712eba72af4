import { type Automaton, codePointsOf, DEAD } from './Automaton.js';

/** Accepts the texts that start with `prefix`. A state is how much of it has been read. */
export class PrefixAutomaton implements Automaton {
  readonly start = 0;
  private readonly codePoints: number[];

  constructor(readonly prefix: string) {
    this.codePoints = codePointsOf(prefix);
  }

  step(state: number, codePoint: number): number {
    if (state === this.codePoints.length) return state;
    return this.codePoints[state] === codePoint ? state + 1 : DEAD;
  }

  accepts(state: number): boolean {
    return state === this.codePoints.length;
  }
}
