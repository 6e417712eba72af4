import type { Mapping } from '../../../engine/schema/Mapping.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import type { Pair } from '../../../engine/types/Descriptor.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { Document } from '../../../grammar/SearchResult.js';
import type { FieldInfo } from '../../Shard.js';
import type { Dsl } from '../replies.js';
import type { Column } from './columns.js';

/** How the fields of a schema lie in an OpenSearch index. */
export interface Layout {
  /** `home`: Calla made the index and analyses its text. `attached`: someone else did, and OpenSearch analyses. */
  readonly kind: 'home' | 'attached';
  readonly mapping: Mapping;
  readonly fields: ReadonlyMap<string, FieldInfo>;
  /** `_id` too. */
  field(name: string): ClusterField | undefined;
  /** The part of `_source` that `documentOf` reads. */
  readonly source: true | string[];
  documentOf(source: Dsl): Document;
  /** Runs `plan`, which analyses query text with the mapping's analyzers. It may be run more than once. */
  analysing<T>(plan: () => T, deadline: Deadline): Promise<T>;
}

export interface ClusterField {
  /** What queries search. */
  path: string;
  /** What sorts and groups read. */
  column?: Column;
  /** For numbers, dates and booleans. */
  numeric?: Numeric;
  /** For text. */
  text?: Text;
  /** Its strings can be matched, but are in no dictionary. */
  termless?: boolean;
}

export interface Numeric {
  /** Painless for the major part of `v`, a doc value at the field's path. */
  major: string;
  /** Matches the values in a range. */
  within(range: PairRange): Dsl;
  /** The value as a `terms` query takes it, if the field can hold it and such a query finds it. */
  term?(value: Pair): unknown;
}

/** `low` is included. An open end has an infinite major. */
export interface PairRange {
  low: Pair;
  high: Pair;
  highIncluded: boolean;
}

export interface Text {
  /** The field of a document that fills `path`, which differs for a multi-field. */
  filledFrom: string;
  /** Whole values, as keywords. */
  whole?: string;
  /** Each document's length as BM25 sees it. With it, scores can be made exactly Calla's. */
  length?: string;
  /** Whether its terms can be aggregated. */
  fielddata: boolean;
  /** False if the index leaves them out. */
  positions?: boolean;
  /** Whether some value was too long for `whole`. */
  overlong?: boolean;
}

/** A mapping as OpenSearch gives it, or a field in one. */
export interface Property {
  type?: string;
  properties?: Record<string, Property>;
  fields?: Record<string, Property>;
  _meta?: Dsl;
  [parameter: string]: unknown;
}

/** The column to sort or aggregate by. Undefined if the index has no such field. */
export function columnOf(layout: Layout, name: string): Column | undefined {
  const field = layout.field(name);
  if (field === undefined || field.column !== undefined) return field?.column;
  throw new CallaError(
    'UNSUPPORTED',
    `OpenSearch keeps no values of "${name}" to sort or aggregate by. Give it doc_values, or a keyword multi-field.`,
  );
}
