import type { Pattern } from '../../grammar/regexp/Pattern.js';
import { parseWildcard } from '../../grammar/regexp/parseWildcard.js';
import { type Automaton, codePointsOf, DEAD } from './Automaton.js';
import { LevenshteinAutomaton } from './LevenshteinAutomaton.js';
import { PatternAutomaton } from './PatternAutomaton.js';
import { RangeAutomaton, type TermRange } from './RangeAutomaton.js';

/** A set of terms, described in the terms' own case and accents. */
export type TermPattern =
  | { type: 'prefix' | 'wildcard'; value: string }
  | { type: 'regexp'; tree: Pattern }
  | ({ type: 'range' } & TermRange)
  | { type: 'fuzzy'; value: string; fuzziness: number; prefixLength: number };

export function automatonOf(pattern: TermPattern): Automaton {
  switch (pattern.type) {
    case 'prefix':
      return new PrefixAutomaton(pattern.value);
    case 'wildcard':
      return new PatternAutomaton(parseWildcard(pattern.value));
    case 'regexp':
      return new PatternAutomaton(pattern.tree);
    case 'range':
      return new RangeAutomaton(pattern);
    case 'fuzzy':
      return new LevenshteinAutomaton(pattern.value, pattern.fuzziness, pattern.prefixLength);
  }
}

/** A pattern that is parsed and compiled when it is first used, so that a search with thousands does each in a step. */
export class LazyPattern {
  private read: TermPattern | undefined;
  private compiled: Automaton | undefined;

  /** Patterns with the same `key`, as JSON, are the same. */
  constructor(
    readonly key: unknown,
    private readonly make: () => TermPattern,
  ) {}

  get pattern(): TermPattern {
    this.read ??= this.make();
    return this.read;
  }

  get automaton(): Automaton {
    this.compiled ??= automatonOf(this.read ?? this.make());
    return this.compiled;
  }
}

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
