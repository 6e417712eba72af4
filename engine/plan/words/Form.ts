import { type Automaton, accepts } from '../../automata/Automaton.js';
import { automatonOf, type TermPattern } from '../../automata/automatonOf.js';

/**
 * How closely each kind of form stands for the word that was typed, the closest first. At a half, an inflection that
 * fills its field is still behind the very word in a long one.
 */
export const LIKENESS = {
  exact: 1,
  respelt: 0.9,
  synonym: 0.75,
  inflection: 0.5,
  completion: 0.46,
  compound: 0.42,
  typo: 0.25,
  typoInOpening: 0.2,
  farTypo: 0.12,
} as const;

export type Likeness = keyof typeof LIKENESS;

export function isCorrection(likeness: Likeness): boolean {
  return LIKENESS[likeness] <= LIKENESS.typo;
}

/** One way in which a field may hold the typed words from `first` to `last`: a term, or several side by side. */
export interface Form {
  readonly first: number;
  readonly last: number;
  readonly likeness: Likeness;
  /** The first is at offset 0. */
  readonly slots: readonly { readonly choice: TermChoice; readonly offset: number }[];
}

/** The positions that a form takes up in a field. */
export function widthOf({ slots }: Form): number {
  return slots[slots.length - 1].offset + 1;
}

/** The terms that may stand at one position of a form. */
export type TermChoice = ListedTerms | DescribedTerms;

export interface ListedTerms {
  readonly terms: readonly string[];
}

/** Terms that only a walk of the dictionary can find: those that fit a pattern, and then pass `admits`. */
export class DescribedTerms {
  private made: Automaton | undefined;

  constructor(
    readonly pattern: TermPattern,
    readonly admits?: (term: string) => boolean,
    /** May give an automaton that leaves out terms of the pattern which would not be admitted. */
    private readonly narrower?: () => Automaton | undefined,
  ) {}

  /** Made on first use: most forms are ruled out by another of their slots. */
  get automaton(): Automaton {
    this.made ??= this.narrower?.() ?? automatonOf(this.pattern);
    return this.made;
  }
}

export function allows(choice: TermChoice, term: string): boolean {
  if ('terms' in choice) return choice.terms.includes(term);
  return accepts(choice.automaton, term) && (choice.admits?.(term) ?? true);
}
