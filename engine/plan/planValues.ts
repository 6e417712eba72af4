import { CallaError } from '../../grammar/CallaError.js';
import { shown } from '../../grammar/Input.js';
import type { Literal, RangeQuery } from '../../grammar/Query.js';
import type { TermRange } from '../automata/RangeAutomaton.js';
import { comparePairs, type Field, type FieldType, MAX_COLUMN_TEXT } from '../schema/Field.js';
import { constant, NONE } from './boolPlan.js';
import type { Plan } from './Plan.js';
import { describeField, folded, hasTerms, type Planning, type Target } from './Planning.js';
import { matchingTerms } from './planPatterns.js';
import { EVERYTHING, neighbourOf, spanOf } from './spans.js';

const BOUNDS = ['gt', 'gte', 'lt', 'lte'] as const;

const EXPECTED: Partial<Record<FieldType, string>> = {
  boolean: 'true or false',
  date: 'a date such as 2024-03-01 or now-7d',
  geo: 'a shape such as near(), box() or polygon()',
};

function mismatch(field: Field, value: Literal): string {
  return `${describeField(field)}, and ${shown(value)} is not ${EXPECTED[field.type] ?? 'a number'}`;
}

/** One value, not analysed: a term, or a number, boolean or date. A `quiet` mismatch gives no warning. */
export function planValue(target: Target, value: Literal, planning: Planning, quiet = false): Plan {
  const { field, boost } = target;
  if (field?.type === 'text') return { kind: 'term', field, term: String(value).toWellFormed(), boost };
  if (field === undefined || field.type === 'keyword') {
    return constant({ kind: 'terms', field, terms: [String(value).toWellFormed()] }, boost);
  }
  const span = spanOf(field, value, planning.context);
  if (span !== undefined && comparePairs(span.low, span.high) <= 0) {
    return constant({ kind: 'spans', field, spans: [span] }, boost);
  }
  const problem = span ? `${describeField(field)}, and ${shown(value)} is not a whole number` : mismatch(field, value);
  if (!quiet) planning.warn(`${problem}, so it matches nothing.`);
  return NONE;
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
  const given = BOUNDS.filter((key) => query[key] !== undefined);
  if (given.length === 0) return planExists(target);
  if (field === undefined || hasTerms(target)) {
    const range: TermRange = {};
    for (const key of given) range[key] = folded(target, String(query[key]).toWellFormed());
    return matchingTerms(target, { type: 'range', ...range });
  }

  let { low, high } = EVERYTHING;
  for (const key of given) {
    const value = query[key] as Literal;
    const span = spanOf(field, value, planning.context);
    if (span === undefined) {
      const problem = mismatch(field, value);
      if (!query.lenient && !planning.context.lenient)
        throw new CallaError('BAD_QUERY', `${problem}. Correct the bound.`);
      planning.warn(`${problem}, so it matches nothing.`);
      return NONE;
    }
    if (key === 'gt' || key === 'gte') {
      const least = key === 'gt' ? neighbourOf(field, span.high, 1) : span.low;
      if (comparePairs(least, low) > 0) low = least;
    } else {
      const most = key === 'lt' ? neighbourOf(field, span.low, -1) : span.high;
      if (comparePairs(most, high) < 0) high = most;
    }
  }
  return comparePairs(low, high) > 0 ? NONE : constant({ kind: 'spans', field, spans: [{ low, high }] }, boost);
}
