import { fieldsOfAggregations } from '../../engine/aggregations/fieldsOfAggregations.js';
import { anyOf, boolPlan, constant } from '../../engine/plan/boolPlan.js';
import type { Plan } from '../../engine/plan/Plan.js';
import { isWithin } from '../../engine/schema/dottedNames.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import type { PlannedSearch } from '../../engine/search/Search.js';
import type { NearestPlan } from '../../engine/search/vectors/findNearest.js';
import { describeField, TYPES } from '../../engine/types/fieldTypes.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { CompiledNearest } from '../../grammar/Nearest.js';
import type { Query } from '../../grammar/Query.js';

/** A planned search with what the stage of its `nearest` adds. `plan` reads a query as the search's own was read. */
export function planNearest(
  planned: PlannedSearch,
  query: Query,
  nearest: CompiledNearest,
  mapping: Mapping,
  plan: (query: Query) => Plan,
): PlannedSearch {
  const { field, stage, weight } = nearest;
  if (stage === undefined) throw new CallaError('UNSUPPORTED', 'Only a search, a count or a scan takes "nearest".');
  if (stage.name === 'find') {
    const probe = planProbe(nearest, mapping);
    if (probe === undefined) return { ...planned, plan: { kind: 'none' } };
    const filter = [planned.plan, ...planned.selections.map((selection) => selection.plan)];
    return { ...planned, plan: boolPlan({ filter, minShould: 0 }), selections: [], probe };
  }
  const scores = new Map(stage.found.map(({ tie, score }) => [Number(tie[0]), score]));
  const written = constant({ kind: 'written', sequences: [...scores.keys()] }, 0);
  const fusion = stage.fusion && { ...stage.fusion, weight };
  const neighbours = { field, scores, fusion };
  if (stage.scoresOnly) return { ...planned, neighbours };
  // The neighbours must pass the conditions again: those of a key are among them, and another gateway may have sent the list.
  const either = fusion
    ? anyOf([planned.plan, boolPlan({ filter: [plan(withoutWords(query)), written], minShould: 0 })])
    : boolPlan({ must: [planned.plan], filter: [written], minShould: 0 });
  return { ...planned, plan: either, neighbours };
}

/** The conditions beside `q`: a query less the typed words that it requires. Those of a filter, which may be a key's, stay. */
export function withoutWords(query: Query): Query {
  if (query.type === 'words') return { type: 'all', boost: 0 };
  return query.type === 'bool' && query.must ? { ...query, must: query.must.map(withoutWords) } : query;
}

/** Nothing if the schema has no such vectors. */
function planProbe(
  { field: name, vector: given = [], exact }: CompiledNearest,
  mapping: Mapping,
): NearestPlan | undefined {
  const field = mapping.field(name);
  if (field === undefined || field.space?.dimensions === 0) return undefined;
  if (field.space === undefined) {
    const remedy = 'Declare it with "type": "vector" and its "dimensions", and reindex.';
    throw new CallaError('BAD_QUERY', `${describeField(field)}, and nearest needs a vector field. ${remedy}`);
  }
  const vector = field.read(given) as Float32Array | undefined;
  if (vector !== undefined) return { field: name, vector, similarity: field.space.similarity, exact };
  const fault = TYPES.vector.misfit(given, name, field.definition);
  throw new CallaError('BAD_QUERY', `${describeField(field)}, and the query's list ${fault}`);
}

/** The vector fields that a request's hits show. */
export function shownVectors(
  { fields, vectors }: Pick<CompiledRequest, 'fields' | 'vectors'>,
  mapping: Mapping,
): string[] {
  if (mapping.vectorFields.length === 0 || (fields === undefined && !vectors)) return [];
  return mapping.vectorFields.flatMap(({ name, stored, definition }) => {
    if (fields === undefined) return stored && !definition.from ? name : [];
    return (stored || vectors) && fields.some((wanted) => isWithin(name, wanted)) ? name : [];
  });
}

/** A vector field's column says only which documents have one, so nothing but a count may read it. */
export function refuseVectorValues({ distinct, aggregations, stats }: CompiledRequest, mapping: Mapping): void {
  if (mapping.vectorFields.length === 0) return;
  const readsValues = ({ type }: { type: string }): boolean => type !== 'count';
  const figures = stats?.figures.filter(readsValues).map(({ field }) => field) ?? [];
  const names = [distinct, ...fieldsOfAggregations(aggregations ?? {}, readsValues), ...figures];
  const field = mapping.vectorFields.find(({ name }) => names.includes(name));
  if (field === undefined) return;
  throw new CallaError('BAD_QUERY', `${describeField(field)}, which has no values to group or sum. Choose another.`);
}
