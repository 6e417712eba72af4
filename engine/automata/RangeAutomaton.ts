import { type Automaton, codePointsOf, DEAD, textOf } from './Automaton.js';

export interface TermRange {
  gt?: string;
  gte?: string;
  lt?: string;
  lte?: string;
}

interface Bound {
  codePoints: number[];
  /** 1 if accepted texts are above it, -1 if below. */
  side: number;
  included: boolean;
}

/**
 * Accepts the texts within all the bounds, by code point. A state holds how many characters were read and, in its
 * four low bits, the bounds that the text still equals. Once it equals none, it is inside for good.
 */
export class RangeAutomaton implements Automaton {
  readonly start: number;
  readonly prefix: string;
  private readonly bounds: Bound[] = [];

  constructor({ gt, gte, lt, lte }: TermRange) {
    for (const [i, text] of [gt, gte, lt, lte].entries()) {
      if (text === undefined) continue;
      this.bounds.push({ codePoints: codePointsOf(text), side: i < 2 ? 1 : -1, included: i % 2 === 1 });
    }
    this.start = (1 << this.bounds.length) - 1;
    const [low, high] = [codePointsOf(gt ?? gte ?? ''), codePointsOf(lt ?? lte ?? '')];
    const differs = low.findIndex((codePoint, i) => codePoint !== high[i]);
    this.prefix = textOf(differs < 0 ? low : low.slice(0, differs));
  }

  step(state: number, codePoint: number): number {
    if (state === 0) return 0;
    const read = state >> 4;
    let equal = 0;
    for (let i = 0; i < this.bounds.length; i++) {
      if ((state & (1 << i)) === 0) continue;
      const { codePoints, side } = this.bounds[i];
      const order = read < codePoints.length ? codePoint - codePoints[read] : 1;
      if (order * side < 0) return DEAD;
      if (order === 0) equal |= 1 << i;
    }
    return equal === 0 ? 0 : ((read + 1) << 4) | equal;
  }

  accepts(state: number): boolean {
    return this.bounds.every(({ codePoints, side, included }, i) => {
      if ((state & (1 << i)) === 0) return true;
      return state >> 4 === codePoints.length ? included : side < 0;
    });
  }
}
