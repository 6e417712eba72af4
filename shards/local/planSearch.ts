import { planQuery } from '../../engine/plan/planQuery.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import type { PlannedSearch } from '../../engine/search/Search.js';
import type { FieldType } from '../../engine/types/Descriptor.js';
import { serves } from '../../engine/types/fieldTypes.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import { planNearest, refuseVectorValues } from './planNearest.js';

/** Reads a request by the schema of one index, and adds to `warnings` what that index has to say of it. */
export function planSearch(
  { mapping, limits }: Pick<SearchedSnapshot, 'mapping' | 'limits'>,
  request: CompiledRequest,
  warnings: string[],
): PlannedSearch {
  const { now, timeZone, searchFields, sort, boostBy, distinct, count, reading } = request;
  const context = {
    now,
    timeZone,
    searchFields,
    reading,
    limits,
    warn: (message: string) => void warnings.push(message),
  };
  checkTypes(request, mapping);
  refuseVectorValues(request, mapping);
  const planned: PlannedSearch = {
    plan: planQuery(request.query, mapping, context),
    selections: request.selections.map(({ field, query }) => ({ field, plan: planQuery(query, mapping, context) })),
    sort,
    boostBy,
    now,
    distinct,
    count,
    hides: mapping.hiding && ((field) => field !== '_id' && mapping.hides(field)),
  };
  const { query, nearest } = request;
  return nearest ? planNearest(planned, query, nearest, mapping, (part) => planQuery(part, mapping, context)) : planned;
}

function checkTypes({ sort, boostBy }: CompiledRequest, mapping: Mapping): void {
  for (const { field, near, locale } of sort) {
    if (locale !== undefined) checkCollates(field, near === undefined, mapping);
    const type = field === '_score' || field === '_id' ? undefined : mapping.field(field)?.type;
    if (type === undefined || serves({ type }, near === undefined ? 'order' : 'places')) continue;
    if (near !== undefined) throw wrongType(field, type, 'Only a geo field sorts by distance.');
    throw wrongType(field, type, serves({ type }, 'places') ? 'Give the sort a point to be near.' : 'It has no order.');
  }
  for (const { field, halfLifeMs } of boostBy) {
    const type = mapping.field(field)?.type;
    if (type === undefined || serves({ type }, halfLifeMs === undefined ? 'boosts' : 'time')) continue;
    if (halfLifeMs !== undefined) throw wrongType(field, type, 'A halfLife needs a date field.');
    throw wrongType(field, type, 'Boost by a number field, or by a date field with a halfLife.');
  }
}

function checkCollates(field: string, isByValue: boolean, mapping: Mapping): void {
  if (field === '_score' || !isByValue) {
    throw new CallaError('BAD_QUERY', 'A score or a distance has no "locale". Give one only to sort strings.');
  }
  const type = mapping.field(field)?.type;
  if (type !== undefined && !serves({ type }, 'spelling'))
    throw wrongType(field, type, 'Only strings sort by a locale.');
}

function wrongType(field: string, type: FieldType, remedy: string): CallaError {
  return new CallaError('BAD_QUERY', `"${field}" is a field of type ${type}. ${remedy}`);
}
