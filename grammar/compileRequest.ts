import { type AskedAggregations, withoutTopHits } from './AskedAggregations.js';
import { CallaError } from './CallaError.js';
import { type CompiledRequest, type CompileOptions, sortOrderOf, type Typed } from './CompiledRequest.js';
import { checkRequest } from './checkRequest.js';
import { isRecord } from './Input.js';
import { type Limits, overLimit } from './limits.js';
import { readLql } from './lql/parseLql.js';
import { compileNearest } from './Nearest.js';
import { compilePin, type Pin } from './Pin.js';
import type { Literal, Query, RangeQuery } from './Query.js';
import type { BoostBy, SearchRequest } from './SearchRequest.js';
import { compileStats } from './stats/compileStats.js';
import type { Stats } from './stats/Stats.js';
import { parseSearchText } from './text/parseSearchText.js';
import { parseTyped } from './text/parseTyped.js';
import { parseDuration } from './time/calendar.js';
import { timeZoneOf } from './time/TimeZone.js';
import { QueryValidator } from './validateQuery.js';

export interface Compilation {
  compiled: CompiledRequest;
  warnings: string[];
  typed: Typed | undefined;
  aggregations: AskedAggregations | undefined;
  pin: Pin | undefined;
  /** The id of the document to resemble. */
  like: string | undefined;
}

/** Validates a request, compiles its languages to one tree, and fills in its defaults. A string is LQL. */
export function compileRequest(input: string | SearchRequest, options: CompileOptions): Compilation {
  const { limits } = options;
  const request = typeof input === 'string' ? { lql: input } : input;
  checkRequest(request, limits);
  if (request.after !== undefined && request.before !== undefined) {
    throw new CallaError('BAD_QUERY', 'A request has both "after" and "before". Give one cursor.');
  }
  if (request.timeZone !== undefined) timeZoneOf(request.timeZone);

  const warnings: string[] = [];
  const lql = request.lql === undefined ? undefined : readLql(request.lql, request.variables, limits, warnings);
  const typed = request.q === undefined ? undefined : parseTyped(request.q, request, limits);
  const validator = new QueryValidator(limits);
  const sort = request.sort?.length ? request.sort : lql?.sort;
  const compiled: CompiledRequest = {
    now: Date.now(),
    timeZone: request.timeZone ?? 'UTC',
    query: joinedQuery(request, lql?.query, typed?.query, options, validator),
    selections: request.select === undefined ? [] : selectionsOf(request.select, validator),
    sort: sort?.map(sortOrderOf) ?? [sortOrderOf('_score')],
    boostBy: request.boostBy?.map(boostOf) ?? [],
    limit: request.limit ?? lql?.limit ?? 10,
    offset: request.offset ?? lql?.offset ?? 0,
    count: request.count ?? true,
    explain: request.explain ?? false,
    locations: request.locations ?? false,
    // Every key is there from the start, so that all the code that reads them meets one shape.
    fields: request.fields ?? lql?.fields,
    searchFields: request.searchFields?.length ? request.searchFields : undefined,
    distinct: request.distinct,
    highlight: request.highlight,
    nearest: undefined,
    aggregations: undefined,
    stats: undefined,
  };
  if (request.nearest && lql?.nearest) {
    throw new CallaError('BAD_QUERY', 'A request has "nearest", and so has its LQL. Keep one.');
  }
  const nearest = request.nearest ?? lql?.nearest;
  if (nearest !== undefined) compiled.nearest = compileNearest(nearest, limits);
  const aggregations = (request.aggregations || lql?.aggregations) && { ...lql?.aggregations, ...request.aggregations };
  if (aggregations) compiled.aggregations = withoutTopHits(aggregations);
  if (request.stats || lql?.stats) askForRows(compiled, request, lql ?? {}, limits);
  checkSize(compiled, limits);
  const pin = request.pin && compilePin(request.pin, [lql?.query, request.query, request.filter]);
  return { compiled, warnings, typed, aggregations, pin, like: request.like?.id.toString() };
}

/** The order and the page pass from the hits, of which there are now none, to the rows. */
function askForRows(compiled: CompiledRequest, request: SearchRequest, lql: SearchRequest, limits: Limits): void {
  const { stats = lql.stats as Stats, limit = lql.limit, offset = lql.offset } = request;
  const sort = request.sort?.length ? request.sort : lql.sort;
  compiled.stats = compileStats(stats, { ...request, sort, limit, offset }, limits);
  compiled.sort = [sortOrderOf('_id')];
  compiled.limit = compiled.offset = 0;
}

function joinedQuery(
  request: SearchRequest,
  lql: Query | undefined,
  typed: Query | undefined,
  options: CompileOptions,
  validator: QueryValidator,
): Query {
  const must: Query[] = [];
  const text = request.text === undefined ? undefined : parseSearchText(request.text, request, options);
  if (typed !== undefined) must.push(validator.validate(typed, 'q'));
  if (lql !== undefined) must.push(validator.validate(lql, 'lql'));
  if (text !== undefined) must.push(validator.validate(text, 'text'));
  if (request.query !== undefined) must.push(validator.validate(request.query, 'query'));
  if (must.length === 0) must.push({ type: 'all' });
  if (request.filter === undefined) return must.length === 1 ? must[0] : { type: 'bool', must };
  return { type: 'bool', must, filter: [validator.validate(request.filter, 'filter')] };
}

function selectionsOf(select: Record<string, unknown[]>, validator: QueryValidator): CompiledRequest['selections'] {
  return Object.entries(select)
    .filter(([, ticked]) => ticked.length > 0)
    .map(([field, ticked]) => ({ field, query: validator.validate(selectionOf(field, ticked), 'select') }));
}

function boostOf({ field, weight = 1, halfLife }: BoostBy): CompiledRequest['boostBy'][number] {
  return halfLife === undefined ? { field, weight } : { field, weight, halfLifeMs: parseDuration(halfLife) };
}

function checkSize(compiled: CompiledRequest, limits: Limits): void {
  const window = compiled.offset + compiled.limit;
  if (window > limits.resultWindow) {
    throw overLimit(limits, 'resultWindow', `Page with cursors, or scan: offset + limit is ${window}, which`);
  }
  if (compiled.sort.length + compiled.boostBy.length > limits.clauses) {
    throw overLimit(limits, 'clauses', 'The number of keys to sort and boost by');
  }
  if ((compiled.searchFields?.length ?? 0) > limits.fields) {
    throw overLimit(limits, 'fields', 'The number of searchFields');
  }
}

/** Any of the ticked values of a facet: a whole value, a range, in which `from` is `gte` and `to` is `lt`, or `null` for no value. */
function selectionOf(field: string, ticked: unknown[]): Query {
  const should = ticked.map((value): Query => {
    if (value === null) return { type: 'bool', mustNot: [{ type: 'exists', field }] };
    if (typeof value === 'bigint') return { type: 'equals', field, value: String(value), whole: true };
    if (!isRecord(value)) return { type: 'equals', field, value: value as Literal, whole: true };
    const range: RangeQuery = { type: 'range', field };
    const bounds = { gt: value.gt, gte: value.gte ?? value.from, lt: value.lt ?? value.to, lte: value.lte };
    for (const end of ['gt', 'gte', 'lt', 'lte'] as const) if (bounds[end] != null) range[end] = bounds[end] as Literal;
    return range;
  });
  return should.length === 1 ? should[0] : { type: 'bool', should };
}
