import { isRecord } from '../Input.js';
import type { Literal, Query, RangeQuery } from '../Query.js';

/** Any of the ticked values of a facet: a whole value, `{from, to}` with `to` left out, or `null` for no value. */
export function selectionOf(field: string, ticked: unknown[]): Query {
  const should = ticked.map((value): Query => {
    if (value === null) return { type: 'bool', mustNot: [{ type: 'exists', field }] };
    if (typeof value === 'bigint') return { type: 'equals', field, value: String(value), whole: true };
    if (!isRecord(value)) return { type: 'equals', field, value: value as Literal, whole: true };
    const range: RangeQuery = { type: 'range', field };
    if (value.from != null) range.gte = value.from as Literal;
    if (value.to != null) range.lt = value.to as Literal;
    return range;
  });
  return should.length === 1 ? should[0] : { type: 'bool', should };
}
