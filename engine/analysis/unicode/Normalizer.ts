import { COMBINING_CLASSES, ONE_WAY_DECOMPOSITIONS, REVERSIBLE_DECOMPOSITIONS } from './tables.generated.js';
import { unpackRuns, unpackSteps } from './unpack.js';

// A Hangul syllable is computed from its leading consonant, its vowel and its optional tail.
const SYLLABLES = 0xac00;
const LEADS = 0x1100;
const VOWELS = 0x1161;
const TAILS = 0x11a7;
const LEAD_COUNT = 19;
const VOWEL_COUNT = 21;
const TAIL_COUNT = 28;

const within = (code: number, first: number, count: number): boolean => code >= first && code < first + count;
const isSyllable = (code: number): boolean => within(code, SYLLABLES, LEAD_COUNT * VOWEL_COUNT * TAIL_COUNT);
const pairKey = (first: number, second: number): number => first * 0x110000 + second;

/** Unicode's canonical forms over arrays of code points. `String.normalize` would vary with Node's version. */
export class Normalizer {
  private readonly combiningClasses = unpackRuns(COMBINING_CLASSES);
  private readonly decompositions = unpackSteps(ONE_WAY_DECOMPOSITIONS);
  private readonly compositions = new Map<number, number>();

  constructor() {
    for (const [code, parts] of unpackSteps(REVERSIBLE_DECOMPOSITIONS)) {
      this.decompositions.set(code, parts);
      this.compositions.set(pairKey(parts[0], parts[1]), code);
    }
  }

  /** Form D, except that Hangul syllables stay whole: nothing folds their parts. */
  decompose(codes: readonly number[]): number[] {
    const result: number[] = [];
    for (const code of codes) this.expand(code, result);
    const order = this.combiningClasses;
    for (let start = 0, end = 0; start < result.length; start = ++end) {
      while (end < result.length && order[result[end]] !== 0) end++;
      if (end - start < 2) continue;
      const marks = result.slice(start, end).sort((a, b) => order[a] - order[b]);
      for (let i = 0; i < marks.length; i++) result[start + i] = marks[i];
    }
    return result;
  }

  /** Form C. */
  compose(codes: readonly number[]): number[] {
    const result: number[] = [];
    let starter = -1;
    let lastOrder = 0;
    for (const code of this.decompose(codes)) {
      const order = this.combiningClasses[code];
      const reaches = starter >= 0 && (starter === result.length - 1 || lastOrder < order);
      const joined = reaches ? this.join(result[starter], code) : undefined;
      if (joined !== undefined) {
        result[starter] = joined;
        continue;
      }
      if (order === 0) starter = result.length;
      lastOrder = order;
      result.push(code);
    }
    return result;
  }

  private expand(code: number, result: number[]): void {
    const parts = this.decompositions.get(code);
    if (parts) for (const part of parts) this.expand(part, result);
    else result.push(code);
  }

  private join(first: number, second: number): number | undefined {
    if (within(first, LEADS, LEAD_COUNT) && within(second, VOWELS, VOWEL_COUNT)) {
      return SYLLABLES + ((first - LEADS) * VOWEL_COUNT + second - VOWELS) * TAIL_COUNT;
    }
    if (isSyllable(first) && (first - SYLLABLES) % TAIL_COUNT === 0 && within(second, TAILS + 1, TAIL_COUNT - 1)) {
      return first + second - TAILS;
    }
    return this.compositions.get(pairKey(first, second));
  }
}
