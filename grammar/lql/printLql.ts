import { spelledOut } from '../CompiledRequest.js';
import { checkRequest } from '../checkRequest.js';
import { DEFAULT_LIMITS, type Limits, withDefaults } from '../limits.js';
import type { Nearest } from '../Nearest.js';
import type { Aggregation, SearchRequest, Sort, TopHitsAggregation } from '../SearchRequest.js';
import { type Figure, functionOf, type Grouping, type Stats } from '../stats/Stats.js';
import { limitNames, warnOfUnknownOptions } from '../unknownOptions.js';
import { validateQuery } from '../validateQuery.js';
import { inexpressible, printCall, printQuery } from './printQuery.js';
import { quote, spellLiteral, spellName } from './spelling.js';

/**
 * Writes a request as LQL. What `parseLql` made parses back to the same request, and any other to one with the same
 * answer. A request that LQL cannot express is `UNSUPPORTED`: nothing is left out silently.
 */
export function printLql(request: SearchRequest, limits?: Partial<Limits>): string {
  warnOfUnknownOptions('limits', limitNames(limits), limits);
  const allLimits = withDefaults(DEFAULT_LIMITS, limits);
  checkRequest(request, allLimits);
  const { query, filter, fields, sort = [], limit, offset, aggregations = {}, stats, nearest, ...rest } = request;
  const extra = Object.entries(rest).find(([, value]) => value !== undefined);
  if (extra !== undefined) throw inexpressible(`"${extra[0]}"`);

  if (stats !== undefined && fields !== undefined) throw inexpressible('"fields" with "stats"');

  const whole = filter === undefined ? query : { type: 'bool', must: [query ?? { type: 'all' }], filter: [filter] };
  const facets = Object.entries(aggregations).map(printFacet);
  const conditions = whole === undefined ? undefined : printQuery(validateQuery(whole, allLimits));
  const parts = [
    nearest === undefined ? conditions : printNearest(nearest, conditions),
    stats !== undefined && printStats(stats),
    fields !== undefined && `returns ${fields.map(spellName).join(', ') || '()'}`,
    sort.length > 0 && `sort by ${sort.map(spelledOut).map(printSortKey).join(', ')}`,
    limit !== undefined && `limit ${limit}`,
    offset !== undefined && `offset ${offset}`,
    facets.length > 0 && `facet ${facets.join(', ')}`,
  ];
  return parts.filter(Boolean).join(' ') || '*';
}

function printNearest({ field, text, vector, ...rest }: Nearest, conditions: string | undefined): string {
  const extra = Object.entries(rest).find(([, value]) => value !== undefined);
  if (extra !== undefined) throw inexpressible(`"${extra[0]}" in "nearest"`);
  const call = `nearest(${spellName(field)}, ${vector ? `[${vector.join(', ')}]` : quote(text as string)})`;
  if (conditions === undefined) return call;
  return `${call} and ${conditions.includes(' or ') ? `(${conditions})` : conditions}`;
}

function printSortKey({ field, desc, missing, mode, near, locale }: Sort): string {
  if (missing === 'first' || (mode !== undefined && mode !== (desc ? 'max' : 'min'))) {
    throw inexpressible('"missing" or "mode" in a sort');
  }
  if (near !== undefined && locale !== undefined) throw inexpressible('"near" with "locale" in a sort');
  const byValue = locale === undefined ? spellName(field) : `collate(${spellName(field)}, ${spellName(locale)})`;
  const key = near === undefined ? byValue : printCall('distance', field, [near]);
  return desc === undefined ? key : `${key} ${desc ? 'desc' : 'asc'}`;
}

function printStats({ figures, by = [] }: Stats): string {
  const named = (text: string, as?: string): string => (as === undefined ? text : `${text} as ${spellName(as)}`);
  const printFigure = (figure: Figure): string =>
    named(`${functionOf(figure)}(${figure.field === undefined ? '' : spellName(figure.field)})`, figure.as);
  const printGrouping = ({ field, interval, as }: Grouping): string =>
    named(interval === undefined ? spellName(field) : `bin(${spellName(field)}, ${spellLiteral(interval)})`, as);
  const groups = by.map((key) => printGrouping(typeof key === 'string' ? { field: key } : key));
  return `stats ${figures.map(printFigure).join(', ')}${groups.length > 0 ? ` by ${groups.join(', ')}` : ''}`;
}

function printFacet([name, aggregation]: [string, Aggregation | TopHitsAggregation]): string {
  const plain =
    aggregation.type === 'terms' &&
    (aggregation.size ?? 10) === 10 &&
    (aggregation.aggregations ?? aggregation.order ?? aggregation.search) === undefined;
  if (!plain || aggregation.field !== name) throw inexpressible('an aggregation but "terms" named after its field');
  return spellName(name);
}
