import { serves } from '../../engine/types/fieldTypes.js';
import { twinTypesOfLiteral } from '../../engine/types/twins.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { QueryContext } from '../../grammar/CompiledRequest.js';
import type { Literal, Query, RangeQuery } from '../../grammar/Query.js';
import { dateSpan, END_OF_SPAN, instantText } from '../../grammar/time/dateSpan.js';
import { rewriteQuery } from '../../grammar/walkQuery.js';
import { literalsOf, mixedIn } from '../mixedFields.js';
import type { FieldInfo } from '../Shard.js';

/**
 * A filter is planned with the request's time zone, `now` and default fields, and the caller chooses all three.
 * This rewrites it to mean what it means in UTC at this moment, whatever they are, or refuses the request.
 */
export function fixedFilter(filter: Query, fields: ReadonlyMap<string, FieldInfo>, request: QueryContext): Query {
  const context = { now: Date.now(), timeZone: 'UTC' };

  const instant = (literal: Literal, end: 'first' | 'last'): Literal | undefined => {
    const span = dateSpan(literal, context);
    if (span !== undefined) return instantText(span[end]);
    // It may be in a format of the field's own, which only the index can read.
    if (request.timeZone !== 'UTC') throw bent('timeZone');
    return undefined;
  };

  const fix = (query: Query, prefix: string): Query => {
    if (
      query.type === 'bool' ||
      query.type === 'nested' ||
      query.type === 'contains' ||
      query.type === 'all' ||
      query.type === 'none' ||
      query.type === 'ids'
    )
      return query;
    // Typed words may be the year of a date.
    if (query.type === 'words' && request.timeZone !== 'UTC') throw bent('timeZone');
    const field = query.type === 'words' ? undefined : query.field;
    if (field === undefined && request.searchFields !== undefined) throw bent('searchFields');
    if (field === undefined) return query;
    const twins = mixedIn(fields).get(prefix + field);
    if (twins === undefined ? !serves(fields.get(prefix + field), 'time') : !twins.includes('date')) return query;
    if (twins !== undefined && !isOnlyOfTime(query)) {
      // A year is a number too, and a whole value is text too, so neither can be rewritten. A member may read it as a date.
      const literals = literalsOf(query);
      const mayBeDate = literals.length > 0 && literals.every((each) => twinTypesOfLiteral(each).includes('date'));
      if (mayBeDate && request.timeZone !== 'UTC') throw bent('timeZone');
      return query;
    }
    if (query.type === 'range') {
      const fixed: RangeQuery = { ...query };
      for (const bound of ['gte', 'gt', 'lte', 'lt'] as const) {
        const literal = query[bound];
        if (literal !== undefined) fixed[bound] = instant(literal, END_OF_SPAN[bound]) ?? literal;
      }
      return fixed;
    }
    const [literal] = literalsOf(query);
    if (literal === undefined) return query;
    const [gte, lte] = [instant(literal, 'first'), instant(literal, 'last')];
    return gte === undefined ? query : { type: 'range', field, gte, lte };
  };

  return rewriteQuery(filter, fix);
}

/** Whether, of the twins of a mixed field, that of dates alone would answer. */
function isOnlyOfTime(query: Query): boolean {
  if (query.type !== 'range' && (query.type !== 'equals' || query.whole)) return false;
  const readings = literalsOf(query).map(twinTypesOfLiteral);
  return readings.every((types) => types.includes('date')) && readings.some(([first]) => first === 'date');
}

function bent(part: string): CallaError {
  return new CallaError(
    'FORBIDDEN',
    `${part} would change the meaning of the filter that restricts this search. Leave it out.`,
  );
}
