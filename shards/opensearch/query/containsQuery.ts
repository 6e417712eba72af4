import type { ContainsCondition } from '../../../engine/plan/Plan.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { ClusterField } from '../layout/Layout.js';
import type { Dsl } from '../replies.js';

/** Folds a value as `lowerCase` does. */
const HOLDS = `boolean holds(String value, Map params) {
  return value.replace('İ', 'i').toLowerCase(Locale.ROOT).replace('ς', 'σ').contains(params.text);
}`;

const IN_DOC_VALUES = `${HOLDS}
  if (params.keywords != null) for (def v : doc[params.keywords]) if (holds(v, params)) return true;
  if (params.bytes != null) for (def v : doc[params.bytes]) if (holds(v.utf8ToString(), params)) return true;
  return false;`;

/** `rest` is what is left of the field's name, and a dot. A key may spell several of its steps. */
const IN_SOURCE = `${HOLDS}
  boolean finds(def value, String rest, Map params) {
    if (value instanceof List) {
      for (def item : value) if (finds(item, rest, params)) return true;
    } else if (value instanceof Map) {
      for (String key : value.keySet())
        if (rest.startsWith(key + '.') && finds(value[key], rest.substring(key.length() + 1), params)) return true;
    } else if (value != null && rest.isEmpty()) return holds(value.toString(), params);
    return false;
  }
  return finds(params._source, params.source + '.', params) ? 1 : 0;`;

/** Scripts read the values, since no term holds a long one and `case_insensitive` knows only ASCII. */
export function containsQuery(
  { field, text }: ContainsCondition,
  { path, strings = {} }: ClusterField,
  warn: (message: string) => void,
): Dsl {
  const { keywords, bytes, source, gap } = strings;
  if (source !== undefined) {
    // Only a script that scores may read `_source`.
    const script = { source: IN_SOURCE, params: { text, source } };
    return { script_score: { query: { exists: { field: path } }, script, min_score: 1 } };
  }
  if (keywords === undefined && bytes === undefined) {
    const fault = `OpenSearch keeps no whole values of "${field?.name}" for contains to read.`;
    throw new CallaError('UNSUPPORTED', `${fault} ${gap?.remedy ?? 'Use = instead.'}`);
  }
  if (gap) warn(`Of the values of "${field?.name}" in OpenSearch, contains cannot see ${gap.values}. ${gap.remedy}`);
  return { script: { script: { source: IN_DOC_VALUES, params: { text, keywords, bytes } } } };
}
