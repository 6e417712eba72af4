/** The query tree: plain JSON with no schema in it. LQL, search-box text and GraphQL all compile to it. */
export type Query =
  | AllQuery
  | NoneQuery
  | IdsQuery
  | ExistsQuery
  | EqualsQuery
  | TermQuery
  | MatchQuery
  | PhraseQuery
  | MultiPhraseQuery
  | PatternQuery
  | FuzzyQuery
  | ContainsQuery
  | WordsQuery
  | RangeQuery
  | GeoBoxQuery
  | GeoDistanceQuery
  | GeoPolygonQuery
  | NestedQuery
  | BoolQuery;

/** A value as the user wrote it. Each shard reads it by the type of its own field. */
export type Literal = string | number | boolean;

export interface Point {
  lat: number;
  lon: number;
}

interface Node<Type extends string> {
  type: Type;
  /** Multiplies the score. Default 1. */
  boost?: number;
}

export type AllQuery = Node<'all'>;
export type NoneQuery = Node<'none'>;

/** Other nodes can name `_id` as a keyword field. */
export interface IdsQuery extends Node<'ids'> {
  values: (string | number)[];
}

export interface ExistsQuery extends Node<'exists'> {
  field: string;
}

/** LQL's `=` and, with `whole`, `==`. */
export interface EqualsQuery extends Node<'equals'> {
  field: string;
  value: Literal;
  whole?: boolean;
}

/** One indexed term, not analysed. */
export interface TermQuery extends Node<'term'> {
  field: string;
  value: string;
}

/** Analysed words, in `field` or else in the default fields. */
export interface MatchQuery extends Node<'match'> {
  field?: string;
  text: string;
  /** Any of the words (`or`, the default) or all of them. Each may be in any default field. */
  operator?: 'or' | 'and';
  minShould?: number;
  fuzziness?: number;
  prefixLength?: number;
  analyzer?: string;
}

/** Analysed words in order, never across two values of an array. */
export interface PhraseQuery extends Node<'phrase'> {
  field?: string;
  text: string;
  /** How many moves may bring the words into order. A swap is 2. */
  slop?: number;
  analyzer?: string;
}

/** A choice of terms at each position. An empty choice is a gap. */
export interface MultiPhraseQuery extends Node<'multiPhrase'> {
  field: string;
  terms: string[][];
  slop?: number;
}

/** Matches whole terms. In a wildcard, `*` is any run of characters, `?` is one, and `\` escapes. */
export interface PatternQuery extends Node<'prefix' | 'wildcard' | 'regexp'> {
  field?: string;
  value: string;
}

/** Terms within `fuzziness` edits (0 to 2; by default, by the word's length). A swap of neighbours is one edit. */
export interface FuzzyQuery extends Node<'fuzzy'> {
  field?: string;
  value: string;
  fuzziness?: number;
  prefixLength?: number;
}

/** A value holds these characters, in any letter case, across words and punctuation. */
export interface ContainsQuery extends Node<'contains'> {
  field: string;
  text: string;
}

/** What `q` compiles to: typed words, each in any of its forms and in any default field, ranked by how well they fit. */
export interface WordsQuery extends Node<'words'> {
  text: string;
  /** In the order of the text. */
  words: TypedWord[];
  /** How many of the words a match needs, stop words aside. Default all. */
  least?: number;
  /** Only documents that meet these can match, or count towards how rare a word is. */
  among?: Query[];
}

/** From this many words on, a text is a question or a sentence, and not a name. */
export const SENTENCE_WORDS = 5;

/** A text of more words was pasted, and not typed. Only this many are corrected, and none is looked for in pieces. */
export const PASSAGE_WORDS = 32;

/** A word by its place in the text, in UTF-16 units. */
export interface TypedWord {
  start: number;
  end: number;
  /** A phrase, found only as it stands. */
  quoted?: boolean;
  /** Also the start of a word. */
  unfinished?: boolean;
  typos?: boolean;
}

/** Numbers, dates, addresses, or terms by code point, by the field's type. */
export interface RangeQuery extends Node<'range'> {
  field: string;
  gt?: Literal;
  gte?: Literal;
  lt?: Literal;
  lte?: Literal;
  /** A bound that is not of the field's type matches nothing, with a warning, instead of being `BAD_QUERY`. */
  lenient?: boolean;
}

export type GeoQuery = GeoBoxQuery | GeoDistanceQuery | GeoPolygonQuery;

/** May cross the date line. */
export interface GeoBoxQuery extends Node<'geoBox'> {
  field: string;
  topLeft: Point;
  bottomRight: Point;
}

export interface GeoDistanceQuery extends Node<'geoDistance'> {
  field: string;
  center: Point;
  /** `"10km"`, `"5mi"`, or metres, on a sphere. */
  distance: string | number;
}

/** Edges are straight in latitude and longitude, count as inside, and do not cross the date line. */
export interface GeoPolygonQuery extends Node<'geoPolygon'> {
  field: string;
  points: Point[];
}

/** One object at `path` meets the whole of `query`, whose fields are named from there. It scores its boost. */
export interface NestedQuery extends Node<'nested'> {
  path: string;
  query: Query;
}

/** `mustNot` alone is everything else, and `should: []` alone nothing. `minShould` is 0 beside `must` or `filter`, else 1. */
export interface BoolQuery extends Node<'bool'> {
  must?: Query[];
  should?: Query[];
  filter?: Query[];
  mustNot?: Query[];
  minShould?: number;
  /** @internal These fields do not exist for its clauses. */
  hides?: readonly string[];
  /** @internal Its clauses see past this many of the reader's latest hidings. Only the filter of a restricted view has it. */
  seesPast?: number;
}

/** The edits forgiven in a word when none are stated: 0 below 4 letters, 1 below 8, else 2. */
export function autoFuzziness(word: string): number {
  const letters = [...word.slice(0, 16)].length;
  return letters < 4 ? 0 : letters < 8 ? 1 : 2;
}
