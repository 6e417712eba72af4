import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import type { Literal, RangeQuery } from '../../grammar/Query.js';
import type { TimeZone } from '../../grammar/time/TimeZone.js';
import { type Field, MAX_COLUMN_TEXT } from '../schema/Field.js';
import { comparePairs, type Pair, type Span, type ValueType } from '../types/Descriptor.js';
import { spansWithDays } from '../types/days.js';
import { describeField, isAnalysed, TYPES } from '../types/fieldTypes.js';
import { constant, NONE } from './boolPlan.js';
import type { Plan } from './Plan.js';
import { folded, type Planning, type Target } from './Planning.js';
import { matchingTerms } from './planPatterns.js';

const BOUNDS = ['gt', 'gte', 'lt', 'lte'] as const;
const PLAIN_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?$/;

function mismatch(field: Field | undefined, value: Literal, expected: string): string {
  return `${describeField(field)}, and ${shown(value)} is not ${expected}`;
}

function planOnVectors(field: Field | undefined, planning: Planning, quiet = false): Plan {
  if (!quiet) planning.warn(`${describeField(field)}, so a comparison matches nothing. Search it with nearest.`);
  return NONE;
}

/** One value, not analysed: a term, or a number, boolean or date. A `quiet` mismatch gives no warning. */
export function planValue(target: Target, value: Literal, planning: Planning, quiet = false): Plan {
  const { field, boost } = target;
  const type = TYPES[field?.type ?? 'keyword'];
  let { expected } = type;
  if (type.indexedAs === 'vectors') return planOnVectors(field, planning, quiet);
  if (type.indexedAs !== 'pairs') {
    const span = type.span(value, planning.context);
    if (span && isAnalysed(field)) return { kind: 'term', field, term: span.low, boost };
    if (span && span.low === span.high) return constant({ kind: 'terms', field, terms: [span.low] }, boost);
    if (span) return matchingTerms(target, { type: 'range', gte: span.low, lte: span.high });
  } else if (field !== undefined) {
    const span = type.span(value, planning.context);
    if (span && comparePairs(span.low, span.high) <= 0) return planSpan(field, span, boost, span.zone, span.zone);
    if (span) expected = 'a whole number';
  }
  if (!quiet) planning.warn(`${mismatch(field, value, expected)}, so it matches nothing.`);
  return NONE;
}

function planSpan(field: Field, { low, high }: Span, boost: number, lowZone?: TimeZone, highZone?: TimeZone): Plan {
  const spans = field.days ? spansWithDays({ low, high }, lowZone, highZone) : [{ low, high }];
  return spans.length === 0 ? NONE : constant({ kind: 'spans', field, spans }, boost);
}

/** `==` on a text field. */
export function planWhole(field: Field, value: string, boost: number, planning: Planning): Plan {
  if (field.column && value.length <= MAX_COLUMN_TEXT) {
    return constant({ kind: 'whole', field, values: [value.toWellFormed()] }, boost);
  }
  planning.warn(
    field.column
      ? `${describeField(field)}, whose column keeps values of up to ${MAX_COLUMN_TEXT} characters, so == with a longer one matches nothing. Use =, or a keyword field.`
      : `${describeField(field)} without a column, so == matches nothing. Use =, or declare it with "column": true.`,
  );
  return NONE;
}

export function planExists({ field, boost }: Target): Plan {
  return constant(field === undefined ? { kind: 'all' } : { kind: 'exists', field }, boost);
}

export function planRange(target: Target, query: RangeQuery, planning: Planning): Plan {
  const { field, boost } = target;
  if (BOUNDS.every((key) => query[key] === undefined)) return planExists(target);
  const type = TYPES[field?.type ?? 'keyword'];
  if (type.indexedAs === 'vectors') return planOnVectors(field, planning);
  if (type.indexedAs !== 'pairs') {
    if (isAnalysed(field) && BOUNDS.some((key) => PLAIN_NUMBER.test(String(query[key])))) {
      planning.warn(
        `${describeField(field)}, so it is compared by letters, and 100 is below 20. Reindex it as a number.`,
      );
    }
    const terms = boundsOf(query, type, field, planning)?.map(([key, term]) => [key, folded(target, term)]);
    return terms ? matchingTerms(target, { type: 'range', ...Object.fromEntries(terms) }) : NONE;
  }
  const bounds = boundsOf(query, type, field, planning);
  if (bounds === undefined || field === undefined) return NONE;
  let low: Pair = [-Infinity, 0];
  let high: Pair = [Infinity, 0];
  let lowZone: TimeZone | undefined;
  let highZone: TimeZone | undefined;
  for (const [key, bound, zone] of bounds) {
    const inward = key === 'gt' || key === 'gte' ? 1 : -1;
    const end = (key === 'gt' || key === 'lt') && Number.isFinite(bound[0]) ? type.neighbour(bound, inward) : bound;
    if (inward > 0 && comparePairs(end, low) > 0) [low, lowZone] = [end, zone];
    if (inward < 0 && comparePairs(end, high) < 0) [high, highZone] = [end, zone];
  }
  return comparePairs(low, high) > 0 ? NONE : planSpan(field, { low, high }, boost, lowZone, highZone);
}

/** For each bound, the end of its literal's span that counts. Undefined if a lenient range has a bad literal. */
function boundsOf<Value>(query: RangeQuery, type: ValueType<Value>, field: Field | undefined, planning: Planning) {
  const bounds: [(typeof BOUNDS)[number], Value, TimeZone | undefined][] = [];
  for (const key of BOUNDS) {
    const literal = query[key];
    if (literal === undefined) continue;
    const span = type.span(literal, planning.context);
    if (span === undefined) {
      const problem = mismatch(field, literal, type.expected);
      if (!query.lenient && !planning.context.lenient)
        throw new CallaError('BAD_QUERY', `${problem}. Correct the bound.`);
      planning.warn(`${problem}, so it matches nothing.`);
      return undefined;
    }
    bounds.push([key, key === 'gt' || key === 'lte' ? span.high : span.low, span.zone]);
  }
  return bounds;
}
