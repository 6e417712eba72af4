import type { Literal } from '../../grammar/Query.js';
import type { AnalyzerDefinition, SynonymRule } from '../analysis/AnalyzerDefinition.js';
import type { FieldType, VectorSimilarity } from '../types/Descriptor.js';
import type { Bm25Parameters } from './Field.js';

/** How an index reads its documents. Plain JSON; every part is optional. */
export interface Schema {
  /** The field that holds a document's id. Default `id`. */
  id?: string;
  /**
   * True (default): an unknown field is mapped by its first value. False: it is neither indexed nor stored.
   * `any`: each value is indexed by its own type, and none is refused for it.
   */
  dynamic?: boolean | 'any';
  /** Where words without a field are looked for, as in `title^3`. Default: every text field but the id. */
  defaultFields?: string[];
  fields?: Record<string, FieldDefinition>;
  /** The paths that `nested` queries may name in OpenSearch. A local index needs none, and ignores them. */
  nested?: string[];
  analyzers?: Record<string, AnalyzerDefinition>;
  /** For text fields that name none, dynamic ones included. Default `standard`. */
  analyzer?: string;
  /** How `q` reads words: inflections, stop words and spellings. Default: what `analyzer` stems, or else `english`. */
  language?: string;
  /** For text fields that name none. */
  similarity?: SimilarityDefinition;
  /** Applied to queries on every text field. */
  synonyms?: SynonymRule[];
}

export interface FieldDefinition {
  type: FieldType;
  /** Given back with a hit. Default true. */
  stored?: boolean;
  /** Searchable. Default true. */
  indexed?: boolean;
  /** Keeps whole values for sorting, facets and `==`. Default true, except on text. */
  column?: boolean;
  analyzer?: string;
  /** For text, how words score. For a vector, what "near" means: `cosine` by default. */
  similarity?: SimilarityDefinition | VectorSimilarity;
  /** How many numbers a vector has, up to 4,096. */
  dimensions?: number;
  /** Names the embedder that makes this vector of the text in `from`, and of `nearest.text`. */
  embedder?: string;
  /** That embedder's model, which the first write records. No other is taken after it. */
  model?: string;
  /** How documents write this date, if not in ISO 8601: a pattern such as `dd/MM/yyyy`, or several to try in turn. */
  format?: string | string[];
  /** Fills the field from others. A name may end in `*`. A geo field takes a latitude, then a longitude. */
  from?: string[];
  except?: string[];
  /** Makes a virtual field: the index gives every document this value. */
  constant?: Literal | Literal[];
}

/** BM25's parameters, or the name of a plugin's similarity. */
export type SimilarityDefinition = Partial<Bm25Parameters> | string;
