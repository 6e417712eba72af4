import { planQuery } from '../../../engine/plan/planQuery.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import { lookupIn } from '../../../engine/suggest/lookupIn.js';
import { serves } from '../../../engine/types/fieldTypes.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { textPattern } from '../../../grammar/regexp/Pattern.js';
import type { SuggestionRequest } from '../../Shard.js';
import type { ClusterField } from '../layout/Layout.js';
import type { PointInTime } from '../PointInTime.js';
import { anyOf, MATCH_ALL, patternQuery } from '../query/conditionQuery.js';
import { luceneRegexp } from '../query/luceneRegexp.js';
import { Translation } from '../query/Translation.js';
import { variantsOf } from '../query/variantsOf.js';
import type { Dsl } from '../replies.js';

/** A field's commonest completions are counted, and not all. */
const MOST_COMPLETIONS = 200;

/** Finds the candidates in each field, and then counts the documents that hold each in any of them. */
export async function suggestions(
  point: PointInTime,
  request: SuggestionRequest,
  deadline: Deadline,
): Promise<Map<string, number>> {
  const { layout, index } = point;
  const { mapping } = layout;
  const { field: name, filter: narrowing } = request;
  const fields =
    name === undefined ? mapping.defaultFields.map(({ field }) => field) : [mapping.field(name) ?? []].flat();
  const { plan, lookups } = await layout.analysing(
    () => ({
      plan: narrowing && planQuery(narrowing.query, mapping, { ...narrowing, limits: index.limits }),
      lookups: fields
        .filter((field) => field.indexed && serves(field, 'spelling'))
        .flatMap((field) => lookupIn(field, request) ?? []),
    }),
    deadline,
  );
  const filter = plan ? (await new Translation(layout, () => {}).bind(plan, point, deadline)).of(plan) : MATCH_ALL;

  const holders = new Map<string, Dsl[]>();
  const add = (word: string, path: string, term: string) =>
    holders.set(word, [...(holders.get(word) ?? []), { term: { [path]: term } }]);
  for (const { field, pattern, alias } of lookups) {
    const { path, text, nestedIn } = layout.field(field) as ClusterField;
    if (nestedIn !== undefined)
      throw new CallaError(
        'UNSUPPORTED',
        `OpenSearch keeps "${field}" in nested documents. Suggest from another field.`,
      );
    if (pattern.type === 'prefix' && text?.fielddata === false) {
      throw new CallaError(
        'UNSUPPORTED',
        `OpenSearch cannot list the words of "${field}". Give it fielddata, or complete a keyword field.`,
      );
    }
    const terms =
      pattern.type === 'prefix'
        ? await completions(point, path, pattern.value, filter, deadline)
        : await variantsOf(index, path, pattern, deadline);
    for (const term of terms) add(term, path, term);
    if (alias !== undefined) add(alias.word, path, alias.term);
  }
  if (holders.size === 0) return new Map();

  const filters = Array.from(holders.values(), anyOf);
  const query = { bool: { filter: [filter, anyOf(filters)] } };
  const { aggregations } = await point.search({ size: 0, query, aggs: { words: { filters: { filters } } } }, deadline);
  const { buckets } = aggregations.words;
  return new Map(
    Array.from(holders.keys(), (word, i) => [word, buckets[i].doc_count] as const).filter(([, count]) => count > 0),
  );
}

async function completions(
  point: PointInTime,
  path: string,
  prefix: string,
  filter: Dsl,
  deadline: Deadline,
): Promise<string[]> {
  const query = { bool: { filter: [filter, patternQuery(path, { type: 'prefix', value: prefix })] } };
  const terms = { field: path, size: MOST_COMPLETIONS, include: `${luceneRegexp(textPattern(prefix))}.*` };
  const { aggregations } = await point.search({ size: 0, query, aggs: { words: { terms } } }, deadline);
  return aggregations.words.buckets.map(({ key }) => String(key));
}
