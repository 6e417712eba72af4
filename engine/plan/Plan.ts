import type { GeoQuery, Point } from '../../grammar/Query.js';
import type { Automaton } from '../automata/Automaton.js';
import type { LazyPattern } from '../automata/automatonOf.js';
import type { Field } from '../schema/Field.js';
import type { Mapping } from '../schema/Mapping.js';
import type { Span } from '../types/Descriptor.js';
import type { Form } from './words/Form.js';

/**
 * A query read by one schema: words analysed, literals typed, default fields spelled out, and boosts multiplied
 * down to the leaves. Search, the matcher and the highlighter all run plans, and so cannot disagree on meaning.
 */
export type Plan = WordPlan | WordsPlan | ConstantPlan | BoolPlan | { readonly kind: 'none' };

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

/** Typed words, each in any of its forms and in any of the fields. */
export interface WordsPlan {
  readonly kind: 'words';
  readonly words: readonly {
    /** Its place in the typed text. */
    readonly start: number;
    readonly text: string;
    /** False for a stop word beside others, and for a word that no analyzer keeps. At least one is required. */
    readonly required: boolean;
    /** Where it is a field's value: a number, or the year of a date. */
    readonly values: Plan;
  }[];
  /** In the order of their names. The fields of one analyzer share their list of forms. */
  readonly fields: readonly WordsField[];
  /** How many of the required words a match holds, at least. */
  readonly least: number;
  readonly among: Plan;
  /** Its best match decides how the words are read, so not even the lengths of fields outside `among` may count. */
  readonly isRead?: boolean;
  readonly boost: number;
}

export interface WordsField {
  readonly field: Field;
  readonly boost: number;
  /** The likest first. */
  readonly forms: readonly Form[];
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
  | ({ readonly kind: 'automaton'; readonly lazy: LazyPattern } & TermSource)
  /** The whole value of a text field with a column is one of these. */
  | { readonly kind: 'whole'; readonly field: Field; readonly values: readonly string[] }
  /** Spans are sorted and do not overlap. */
  | { readonly kind: 'spans'; readonly field: Field; readonly spans: readonly Span[] }
  | { readonly kind: 'geo'; readonly field: Field; readonly shape: Shape; readonly query: GeoQuery }
  /** It was made by one of these writes. Only an index knows that. */
  | { readonly kind: 'written'; readonly sequences: readonly number[] }
  | ContainsCondition
  | NestedCondition;

/** A whole value, in `lowerCase`, holds `text`. */
export interface ContainsCondition extends TermSource {
  readonly kind: 'contains';
  readonly text: string;
  /** Reads the stored documents, for the values that no dictionary holds whole. */
  readonly mapping: Mapping;
}

/** One object at `path` matches `element`, in which every name is spelled out. */
export interface NestedCondition {
  readonly kind: 'nested';
  readonly path: string;
  /** The path of the nested condition that this one is part of, or nothing. */
  readonly outer: string;
  readonly element: Plan;
}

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
