import type { AnalyzerDefinition } from '../../../engine/analysis/AnalyzerDefinition.js';
import { combinePlugins, type PluginParts } from '../../../engine/plugins/Plugins.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import type { FieldDefinition } from '../../../engine/schema/Schema.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import { isAnalysed, isVector } from '../../../engine/types/fieldTypes.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { Limits } from '../../../grammar/limits.js';
import { describeFields } from '../../local/LocalReader.js';
import type { AnalyzerReference, ClusterAnalysis } from './ClusterAnalysis.js';
import { addressColumn, doubleColumn, longColumn, STORED_ID, scriptedColumn, stringColumn } from './columns.js';
import { floats, halfFloats, scaledFloats } from './floats.js';
import { spaceOfKnn } from './knnVectors.js';
import type { ClusterField, Layout, Property, Strings } from './Layout.js';
import { BOOLEAN_MAJOR, booleans, DATE_MAJOR, dates, doubles, integers, nanoDates } from './numerics.js';

interface Found {
  definition: FieldDefinition;
  field: ClusterField;
  analyzer?: AnalyzerReference;
  /** The path of the innermost `nested` mapping that it lies in. */
  nestedIn?: string;
}

const INTEGER_BITS = new Map([
  ['byte', 8],
  ['short', 16],
  ['integer', 32],
  ['long', 64],
]);
/** The minor part is what rounding to a double loses. Casting 2^63 back gives one less. */
const LONG_PAIR = [
  '(double) v',
  '(double) (v - (long) (double) v) - ((double) v >= 9.223372036854775807E18 ? 1 : 0)',
] as const;
/** OpenSearch rounds a point down by less than 1e-7 degrees, so rounding up gives back any of seven decimals or fewer. */
const POINT_PAIR = ['Math.ceil(v.lat * 1e7 - 0.001) / 1e7', 'Math.ceil(v.lon * 1e7 - 0.001) / 1e7'] as const;
const DATE_PAIR = [DATE_MAJOR, '(double) (v.getNano() % 1000000)'] as const;

/** Reads the mapping of an index that Calla did not make. Fields of other types come back with hits, and that is all. */
export async function attachedLayout(
  root: Property,
  analysis: ClusterAnalysis,
  { limits, hasIdValues }: { limits: Limits; hasIdValues: boolean },
  deadline: Deadline,
): Promise<Layout> {
  const nested = new Set<string>();
  const found = new Map(fieldsOf(root.properties, '', nested));
  const tokenizers: Record<string, PluginParts['tokenizers']> = {};
  const analyzers: Record<string, AnalyzerDefinition> = {};
  for (const { definition, analyzer } of found.values()) {
    if (analyzer === undefined || definition.analyzer === undefined || definition.analyzer in analyzers) continue;
    tokenizers[definition.analyzer] = analysis.tokenizer(analyzer);
    analyzers[definition.analyzer] = {
      tokenizer: definition.analyzer,
      filters: await analysis.foldingOf(analyzer, deadline),
    };
  }
  const fields = [...found].map(([name, { definition }]) => [name, definition] as const);
  const isDefault = ([name, definition]: (typeof fields)[number]) =>
    isAnalysed(definition) && definition.stored && definition.indexed && name !== 'id' && !found.get(name)?.nestedIn;
  const defaultFields = fields.filter(isDefault).map(([name]) => name);
  const mapping = Mapping.of(
    { fields: Object.fromEntries(fields), analyzers, ...(defaultFields.length > 0 && { defaultFields }) },
    // OpenSearch itself reads a day as midnight in UTC.
    {
      plugins: combinePlugins(new Map([['opensearch:', { tokenizers }]])),
      limits,
      analysisVersion: 1,
      keepsElements: true,
      copies: copiesIn(root.properties, '', new Map()),
    },
  );
  const described = describeFields(mapping);
  const layoutIn = (scope?: string): Layout => ({
    kind: 'attached',
    mapping,
    fields: described,
    field(name) {
      if (name === '_id')
        return { path: '_id', column: hasIdValues ? stringColumn('_id') : STORED_ID, strings: { keywords: '_id' } };
      const { field, nestedIn } = found.get(name) ?? {};
      return field && nestedIn !== scope ? { ...field, nestedIn, column: undefined, termless: true } : field;
    },
    elements(path) {
      if (nested.has(path)) return { path, layout: layoutIn(path) };
      const fault = `OpenSearch runs the objects of "${path}" together.`;
      throw new CallaError('UNSUPPORTED', `${fault} Give it the type "nested" in the mapping of a new index there.`);
    },
    source: true,
    documentOf: (source) => source,
    analysing: (plan, until) => analysis.analysing(plan, until),
  });
  return layoutIn();
}

/** A multi-field is a field of its own, named as in OpenSearch, whose values are not in the document. Fills `nested`. */
function* fieldsOf(
  properties: Property['properties'],
  prefix: string,
  nested: Set<string>,
  nestedIn?: string,
  parent?: string,
): Generator<[string, Found]> {
  for (const [key, property] of Object.entries(properties ?? {})) {
    const path = prefix + key;
    if ((property.type ?? 'object') === 'object') yield* fieldsOf(property.properties, `${path}.`, nested, nestedIn);
    if (property.type === 'nested') yield* fieldsOf(property.properties, `${path}.`, nested.add(path), path);
    const found = fieldOf(path, property, parent);
    if (found === undefined) continue;
    if (isVector(found.definition)) {
      if (nestedIn === undefined && parent === undefined) yield [path, found];
      continue;
    }
    const column = found.definition.column ?? property.doc_values !== false;
    const definition = { ...found.definition, stored: parent === undefined, indexed: property.index !== false, column };
    const hasValues = column || found.field.text?.fielddata;
    const strings = stringsOf(path, property, found.field, nestedIn === undefined ? (parent ?? path) : undefined);
    const field = { ...found.field, column: hasValues ? found.field.column : undefined, strings };
    yield [path, { ...found, definition, field, nestedIn }];
    yield* fieldsOf(property.fields, `${path}.`, nested, nestedIn, path);
  }
}

/** By each target of `copy_to`, its sources, which may be of types that Calla does not read. */
function copiesIn(properties: Property['properties'], prefix: string, copies: Map<string, string[]>): typeof copies {
  for (const [key, property] of Object.entries(properties ?? {})) {
    for (const target of [property.copy_to ?? []].flat() as string[]) {
      copies.set(target, [...(copies.get(target) ?? []), prefix + key]);
    }
    copiesIn(property.properties, `${prefix}${key}.`, copies);
  }
  return copies;
}

/** Doc values serve if they are the values, whole and unchanged. A nested document has no `source` to turn to. */
function stringsOf(path: string, property: Property, { text }: ClusterField, source: string | undefined): Strings {
  if (property.type === 'constant_keyword') return {};
  const holder = text?.whole === undefined ? property : property.fields?.[text.whole.slice(path.length + 1)];
  const isKept = holder?.type === 'keyword' && holder.doc_values !== false && holder.normalizer === undefined;
  const keywords = isKept ? (text?.whole ?? path) : undefined;
  if (isKept && holder.ignore_above === undefined) return { keywords };
  if (source !== undefined) return { source };
  const remedy = 'Give it a keyword with doc_values, and without ignore_above or a normalizer.';
  return { keywords, gap: { values: `those of more than ${holder?.ignore_above} characters`, remedy } };
}

function fieldOf(path: string, property: Property, parent: string | undefined): Found | undefined {
  const found = (type: FieldDefinition['type'], rest: Omit<ClusterField, 'path'>): Found => ({
    definition: { type },
    field: { path, ...rest },
  });
  const bits = INTEGER_BITS.get(property.type ?? '');
  if (bits) return found('integer', { column: longColumn(path, LONG_PAIR), numeric: integers(path, bits) });
  switch (property.type) {
    case 'text':
    case 'match_only_text':
      return textField(path, property, parent);
    case 'constant_keyword':
      // Its doc values are the name of the index, and not its value.
      return { definition: { type: 'keyword', column: false }, field: { path, termless: true } };
    case 'keyword':
    case 'wildcard':
      return found('keyword', { column: stringColumn(path), termless: property.type === 'wildcard' });
    case 'float':
      return found('number', floats(path));
    case 'scaled_float':
      return found('number', scaledFloats(path, Number(property.scaling_factor)));
    case 'half_float':
      return found('number', halfFloats(path));
    case 'double':
      return found('number', { column: doubleColumn(path), numeric: doubles(path) });
    case 'boolean':
      return found('boolean', { column: scriptedColumn(path, [BOOLEAN_MAJOR, '0.0']), numeric: booleans(path) });
    case 'date':
      return found('date', { column: longColumn(path, DATE_PAIR, 1n), numeric: dates(path) });
    case 'date_nanos':
      return found('date', { column: longColumn(path, DATE_PAIR, 1_000_000n), numeric: nanoDates(path) });
    case 'ip':
      return found('ip', { column: addressColumn(path), isAddress: true });
    case 'knn_vector': {
      const space = spaceOfKnn(property);
      const scansVectors = (property.method as Property | undefined)?.engine === 'nmslib';
      return space && { definition: { type: 'vector', ...space }, field: { path, scansVectors } };
    }
    case 'geo_point':
      return found('geo', { column: scriptedColumn(path, POINT_PAIR) });
    default:
      return undefined;
  }
}

/** A keyword multi-field serves as its column. */
function textField(path: string, property: Property, parent: string | undefined): Found {
  const [keyword] = Object.entries(property.fields ?? {}).flatMap(([key, { type, normalizer, doc_values }]) =>
    type === 'keyword' && normalizer === undefined && doc_values !== false ? [`${path}.${key}`] : [],
  );
  const named = (property.search_analyzer ?? property.analyzer) as string | undefined;
  const positions = property.type === 'text' && property.index_options !== 'docs' && property.index_options !== 'freqs';
  const text = { filledFrom: parent ?? path, whole: keyword, fielddata: property.fielddata === true, positions };
  return {
    definition: { type: 'text', column: keyword !== undefined, analyzer: `opensearch:${named ?? ''}` },
    field: { path, column: stringColumn(keyword ?? path), text },
    analyzer: named === undefined ? { field: path } : { analyzer: named },
  };
}
