import type { Bm25Parameters, Field } from '../../../engine/schema/Field.js';
import { refuseFiles } from '../../../engine/schema/inlineFiles.js';
import type { Mapping } from '../../../engine/schema/Mapping.js';
import type { FieldDefinition, Schema } from '../../../engine/schema/Schema.js';
import type { FieldType, Pair } from '../../../engine/types/Descriptor.js';
import { isAnalysed, isVector, TYPE_NAMES } from '../../../engine/types/fieldTypes.js';
import { splitTwin } from '../../../engine/types/twins.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { Version } from '../../../store/commit/Lineage.js';
import type { Dsl } from '../replies.js';
import { type Column, doubleColumn, stringColumn } from './columns.js';
import { knnProperty } from './knnVectors.js';
import type { Numeric, Property } from './Layout.js';
import { booleans, dates, doubles, integers } from './numerics.js';
import { TERM_ANALYSIS, TERM_ANALYZER } from './termText.js';

/** Raised whenever the fields below change their meaning. */
const LAYOUT_VERSION = 2;

/** The positions between two values of an array. A phrase with this much slop could span them. */
export const POSITION_GAP = 1000;

/** What Calla keeps in the `_meta` of an index that it made. */
export interface HomeMeta {
  version: number;
  /** As JSON, so that the order of its fields survives. */
  schema: string;
  /** The version of the analysis. Layout 1 has none, and was analysed by version 1. */
  analysis?: number;
  /** The id of the local index that it was copied from. */
  copyOf?: string;
  /** The newest version of that index that a copy has begun to send. */
  copyVersion?: Version;
}

export type CopyOrigin = Pick<HomeMeta, 'copyOf' | 'copyVersion'>;

/**
 * `terms` holds analysed text, `length` its length, `value` whole values in OpenSearch's own types, `order` the same
 * exactly, and `rest` the texts that `value` lacks. `nested` holds all these again, object by object.
 */
export type Part = 'terms' | 'length' | 'value' | 'order' | 'rest' | 'nested' | Mark;

/** Never filled. Being mapped, one records that a field has had a text too long for `value`, or a day of the calendar. */
export const MARKS = ['overlong', 'days'] as const;
type Mark = (typeof MARKS)[number];

/** How a home index keeps the values of one type. */
interface HomeType {
  /** The mapping of `value`. */
  property: Property;
  /** What sorts and groups read, if `value` is exact. Without it, the type has an `order` part for them. */
  column?(path: string): Column;
  numeric?(path: string, order: string): Numeric;
  /** What `value` takes, if not what the library shows. */
  written?(pair: Pair): unknown;
}

export const HOME_TYPES: Record<FieldType, HomeType> = {
  text: { property: { type: 'keyword' }, column: stringColumn },
  keyword: { property: { type: 'keyword' }, column: stringColumn },
  number: { property: { type: 'double' }, column: doubleColumn, numeric: doubles },
  integer: { property: { type: 'long' }, numeric: (path) => integers(path, 64) },
  boolean: { property: { type: 'boolean' }, numeric: booleans },
  date: { property: { type: 'date', format: 'epoch_millis' }, numeric: dates, written: ([major]) => major },
  vector: { property: { type: 'knn_vector' } },
  geo: { property: { type: 'geo_point' } },
  ip: { property: { type: 'keyword' }, column: stringColumn },
};

/** Any string names a Calla field. OpenSearch reads dots and stars, so all but letters and digits are escaped. */
export function pathOf(part: Part, name: string): string {
  const escaped = name.replace(/[^\w-]/g, (unit) => `%${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `${part}.${escaped || '%'}`;
}

/** Gateways that know only layout 1 may write to such an index, so it never has `rest` or `nested`. */
export function isFirstLayout({ analysisVersion }: Mapping): boolean {
  return analysisVersion === 1;
}

export function nestedPaths(mapping: Mapping): string[] {
  return isFirstLayout(mapping) ? [] : [...new Set(mapping.schema.nested)].sort();
}

export function isInside(name: string, path: string): boolean {
  return name.startsWith(`${path}.`);
}

/** Of these paths, those that lie in no other. */
export function outermost(paths: readonly string[]): string[] {
  return paths.filter((path) => !paths.some((outer) => isInside(path, outer)));
}

/** The body of the request that creates an index. */
export function indexBody(
  mapping: Mapping,
  { shards, replicas }: { shards?: number; replicas?: number },
  origin?: CopyOrigin,
): Dsl {
  const dynamicText = mapping.factory.make('', { type: 'text' }, mapping.fieldCount);
  const similarities = [dynamicText, ...mapping.fields.filter(isAnalysed)].map(bm25Of);
  const nested = nestedPaths(mapping).length;
  return {
    settings: {
      number_of_shards: shards,
      number_of_replicas: replicas,
      'mapping.total_fields.limit': (5 * mapping.limits.fields + 16) * (1 + nested),
      'mapping.nested_objects.limit': nested > 0 ? mapping.limits.documentBytes : undefined,
      max_regex_length: mapping.limits.queryLength,
      max_terms_count: Math.max(mapping.limits.inValues, 65_536),
      // It cannot be turned on later, and a cluster without the plugin refuses it.
      knn: mapping.vectorFields.length > 0 || undefined,
      analysis: TERM_ANALYSIS,
      similarity: Object.fromEntries(
        similarities.map((bm25) => [similarityName(bm25), { type: 'BM25', ...bm25, discount_overlaps: false }]),
      ),
    },
    mappings: {
      dynamic: 'strict',
      _meta: metaOf(mapping, origin),
      // The id, the time of writing by the gateway's clock, and the document's JSON text.
      _source: { includes: ['id', 'sequence', 'source'] },
      properties: {
        id: { type: 'keyword' },
        sequence: { type: 'long' },
        source: { type: 'keyword', index: false, doc_values: false },
        ...propertiesOf(mapping),
      },
    },
  };
}

export function metaOf(mapping: Mapping, { copyOf, copyVersion }: CopyOrigin = {}): { calla: HomeMeta } {
  const analysis = mapping.analysisVersion;
  // Gateways that know only layout 1 may share the cluster, so an index that they made stays open to them.
  const versions = isFirstLayout(mapping) ? { version: 1 } : { version: LAYOUT_VERSION, analysis };
  return { calla: { ...versions, schema: JSON.stringify(mapping.schema), copyOf, copyVersion } };
}

export function propertiesOf(
  mapping: Mapping,
  fields: readonly Field[] = mapping.fields,
  paths = nestedPaths(mapping),
): Record<string, Property> {
  const properties: Record<string, Property> = {};
  for (const path of outermost(paths)) {
    const own = fields.filter((field) => isInside(field.name, path) && !isVector(field));
    const inner = paths.filter((each) => isInside(each, path));
    if (own.length > 0)
      properties[pathOf('nested', path)] = { type: 'nested', properties: propertiesOf(mapping, own, inner) };
  }
  for (const field of fields) {
    const { name, type, column } = field;
    if (field.space !== undefined) {
      properties[pathOf('value', name)] = knnProperty(field.space);
      continue;
    }
    if (!isAnalysed(field) || column) properties[pathOf('value', name)] = HOME_TYPES[type].property;
    if (!HOME_TYPES[type].column) properties[pathOf('order', name)] = { type: 'keyword' };
    if (!isAnalysed(field)) continue;
    if (!isFirstLayout(mapping)) properties[pathOf('rest', name)] = { type: 'binary', doc_values: true };
    properties[pathOf('length', name)] = { type: 'integer' };
    properties[pathOf('terms', name)] = {
      type: 'text',
      analyzer: TERM_ANALYZER,
      // For those who query the index without Calla.
      search_analyzer: 'standard',
      similarity: similarityName(bm25Of(field)),
      position_increment_gap: POSITION_GAP,
      // Loaded only if suggestions, or a sort or facet without a column, need the terms.
      fielddata: true,
    };
  }
  return properties;
}

/**
 * The schema of an index. Writers add dynamic fields as properties only: OpenSearch merges those, while of two
 * changes to `_meta` it keeps the last.
 */
export function schemaOf(root: Property, meta: HomeMeta, member: string): Schema {
  if (meta.version > LAYOUT_VERSION) {
    throw new CallaError(
      'NEWER_FORMAT',
      `The OpenSearch index of "${member}" was made by a newer Calla. Upgrade this one.`,
    );
  }
  const schema: Schema = JSON.parse(meta.schema);
  refuseFiles(schema);
  const fields = new Map<string, FieldDefinition>(Object.entries(schema.fields ?? {}));
  const texts = partsOf(root, 'terms');
  for (const [name, property] of partsOf(root, 'value')) {
    if (fields.has(name)) continue;
    // An address is kept as a keyword is, so only the name of its twin tells.
    const isAddress = schema.dynamic === 'any' && !texts.has(name) && splitTwin(name)?.type === 'ip';
    const type = isAddress
      ? 'ip'
      : TYPE_NAMES.find((type) => !isAnalysed({ type }) && HOME_TYPES[type].property.type === property.type);
    if (type !== undefined) fields.set(name, texts.has(name) ? { type: 'text', column: true } : { type });
  }
  return { ...schema, fields: Object.fromEntries(fields) };
}

/** The properties of one part, by the names of their fields. */
export function partsOf(root: Property, part: Part): Map<string, Property> {
  const unescaped = (name: string) =>
    name.replace(/%([\da-f]{4})?/g, (_, hex) => (hex ? String.fromCharCode(Number.parseInt(hex, 16)) : ''));
  const properties = Object.entries(root.properties?.[part]?.properties ?? {});
  return new Map(properties.map(([name, property]) => [unescaped(name), property]));
}

function bm25Of({ name, similarity }: Field): Bm25Parameters {
  if (typeof similarity !== 'function') return { k1: similarity.k1, b: similarity.b };
  const whose = name === '' ? 'The schema' : `The field "${name}"`;
  throw new CallaError(
    'UNSUPPORTED',
    `${whose} has a custom similarity, which OpenSearch cannot run. Use BM25's k1 and b.`,
  );
}

function similarityName({ k1, b }: Bm25Parameters): string {
  return `bm25_${k1}_${b}`.replaceAll('.', '-');
}
