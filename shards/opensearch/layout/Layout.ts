import type { Mapping } from '../../../engine/schema/Mapping.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import type { Pair, Span } from '../../../engine/types/Descriptor.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { Document } from '../../../grammar/SearchResult.js';
import { describeFields } from '../../local/LocalReader.js';
import type { FieldInfo } from '../../Shard.js';
import type { Dsl } from '../replies.js';
import { type Column, STORED_ID } from './columns.js';

/** How the fields of a schema lie in an OpenSearch index. */
export interface Layout {
  /** `home`: Calla made the index and analyses its text. `attached`: someone else did, and OpenSearch analyses. */
  readonly kind: 'home' | 'attached';
  readonly mapping: Mapping;
  readonly fields: ReadonlyMap<string, FieldInfo>;
  /** Present if fields are hidden: the layout that has them all. */
  readonly whole?: Layout;
  /** `_id` too. */
  field(name: string): ClusterField | undefined;
  /** How the objects at a path lie. Throws `UNSUPPORTED` unless each is a nested document. */
  elements(path: string): Elements;
  /** The part of `_source` that `documentOf` reads. */
  readonly source: true | string[];
  documentOf(source: Dsl): Document;
  /** Runs `plan`, which analyses query text with the mapping's analyzers. It may be run more than once. */
  analysing<T>(plan: () => T, deadline: Deadline): Promise<T>;
}

export interface Elements {
  /** What a `nested` query names. */
  path: string;
  layout: Layout;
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
  /** Its terms are addresses, which OpenSearch takes as people write them. */
  isAddress?: boolean;
  /** Its graph of vectors takes no filter, so they are compared in full. */
  scansVectors?: boolean;
  /** The nested documents that alone hold it, if a query has yet to enter them. */
  nestedIn?: string;
  /** For text and keywords: where `contains` finds the whole values. */
  strings?: Strings;
}

export interface Strings {
  /** Doc values that are keywords. */
  keywords?: string;
  /** Doc values in UTF-8, for what `keywords` lacks. */
  bytes?: string;
  /** The field of `_source` that has them all. */
  source?: string;
  /** Which values none of these has, and what to do about it. */
  gap?: { values: string; remedy: string };
}

export interface Numeric {
  /** A value as it was written, if OpenSearch gives it back with other digits. */
  written?(stored: number): number;
  /** Painless for the major part of `v`, a doc value at the field's path. */
  major: string;
  /** Matches the values in a span. An open end has an infinite major. */
  within(span: Span): Dsl;
  /** The value as a `terms` query takes it, if the field can hold it and such a query finds it. */
  term?(value: Pair): unknown;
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

/** A layout that lacks these fields, and whose documents do. */
export function layoutWithout(wider: Layout, fields: readonly string[]): Layout {
  const mapping = wider.mapping.without(fields);
  const whole = wider.whole ?? wider;
  return {
    kind: whole.kind,
    mapping,
    fields: describeFields(mapping),
    whole,
    source: whole.source,
    field: (name) => (name !== '_id' && mapping.hides(name) ? undefined : whole.field(name)),
    elements: (path) => whole.elements(path),
    documentOf: (source) => mapping.withoutHidden(whole.documentOf(source)),
    analysing: (plan, deadline) => whole.analysing(plan, deadline),
  };
}

/** What breaks ties: the order of writing, `_id`, or where a cluster will not sort by that, each shard's own order of writing. */
export function tiesOf(layout: Layout): 'sequence' | 'id' | 'operation' {
  if (layout.kind === 'home') return 'sequence';
  return layout.field('_id')?.column === STORED_ID ? 'operation' : 'id';
}

/** The column to sort or aggregate by. Undefined if the index has no such field. */
export function columnOf(layout: Layout, name: string): Column | undefined {
  const field = layout.field(name);
  if (field === undefined || field.column !== undefined) return field?.column;
  if (field.nestedIn !== undefined) {
    const fault = `OpenSearch keeps "${name}" in nested documents, which Calla does not sort or aggregate by.`;
    throw new CallaError('UNSUPPORTED', `${fault} Copy it to a field outside "${field.nestedIn}" with copy_to.`);
  }
  throw new CallaError(
    'UNSUPPORTED',
    `OpenSearch keeps no values of "${name}" to sort or aggregate by. Give it doc_values, or a keyword multi-field.`,
  );
}
