import type { GeoQuery, Point } from '../../grammar/Query.js';
import type { Automaton } from '../automata/Automaton.js';
import type { TermPattern } from '../automata/automatonOf.js';
import type { Field } from '../schema/Field.js';
import type { Span } from '../types/Descriptor.js';

/**
 * A query read by one schema: words analysed, literals typed, default fields spelled out, and boosts multiplied
 * down to the leaves. Search, the matcher and the highlighter all run plans, and so cannot disagree on meaning.
 */
export type Plan = WordPlan | ConstantPlan | BoolPlan | { readonly kind: 'none' };

/** The leaves that score by their text field's similarity. */
export type WordPlan = TermPlan | PhrasePlan | FuzzyPlan;

export interface TermPlan {
  readonly kind: 'term';
  readonly field: Field;
  readonly term: string;
  readonly boost: number;
}

/** Two slots or more, the first at offset 0, and offsets never falling. */
export interface PhrasePlan {
  readonly kind: 'phrase';
  readonly field: Field;
  readonly slots: readonly PhraseSlot[];
  readonly slop: number;
  readonly boost: number;
}

/** Any of `terms`, `offset` positions after the start of the phrase. */
export interface PhraseSlot {
  readonly terms: readonly string[];
  readonly offset: number;
}

/** Scores a document's best variant, halved for each edit. */
export interface FuzzyPlan {
  readonly kind: 'fuzzy';
  readonly field: Field;
  readonly term: string;
  readonly fuzziness: number;
  readonly prefixLength: number;
  readonly variants: Automaton;
  /** How many edits lead to a term that `variants` accepts. */
  edits(variant: string): number;
  readonly boost: number;
}

/** Every match scores `boost`. */
export interface ConstantPlan {
  readonly kind: 'constant';
  readonly condition: Condition;
  readonly boost: number;
}

/** Scores the sum of `must` and the matching `should`. With only `mustNot` and `minShould` 0, matches the rest. */
export interface BoolPlan {
  readonly kind: 'bool';
  readonly must: readonly Plan[];
  readonly should: readonly Plan[];
  readonly filter: readonly Plan[];
  readonly mustNot: readonly Plan[];
  readonly minShould: number;
}

/** A test of a document, which any one of a field's values may pass. */
export type Condition =
  | { readonly kind: 'all' }
  | { readonly kind: 'exists'; readonly field: Field }
  | ({ readonly terms: readonly string[]; readonly kind: 'terms' } & TermSource)
  | ({ readonly automaton: Automaton; readonly pattern: TermPattern; readonly kind: 'automaton' } & TermSource)
  /** The whole value of a text field with a column is one of these. */
  | { readonly kind: 'whole'; readonly field: Field; readonly values: readonly string[] }
  /** Spans are sorted and do not overlap. */
  | { readonly kind: 'spans'; readonly field: Field; readonly spans: readonly Span[] }
  | { readonly kind: 'geo'; readonly field: Field; readonly shape: Shape; readonly query: GeoQuery };

/** The indexed terms of a text or keyword field, or without one, the ids. */
export interface TermSource {
  readonly field: Field | undefined;
}

export interface Shape {
  /** No point of the shape lies outside these latitudes. */
  readonly south: number;
  readonly north: number;
  contains(point: Point): boolean;
}
