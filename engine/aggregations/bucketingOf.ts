import { CallaError } from '../../grammar/CallaError.js';
import type { QueryContext } from '../../grammar/CompiledRequest.js';
import type { Literal } from '../../grammar/Query.js';
import type { BucketAggregation, NamedRange } from '../../grammar/SearchRequest.js';
import { multiplesOf } from '../../grammar/stats/multiples.js';
import { type Interval, nextInterval, parseInterval, startOfInterval } from '../../grammar/time/calendar.js';
import { MOST_MS } from '../../grammar/time/dateSpan.js';
import { type TimeZone, timeZoneOf } from '../../grammar/time/TimeZone.js';
import type { Field } from '../schema/Field.js';
import { comparePairs, type Pair, type PairType, type Span } from '../types/Descriptor.js';
import { DAY, spansWithDays } from '../types/days.js';
import { serves, TYPES } from '../types/fieldTypes.js';
import { NUMBER } from '../types/numbers.js';
import { type Bucketing, RangeBucketing, ValueBucketing } from './Bucketing.js';
import type { Workspace } from './Workspace.js';

export type TypedField = Pick<Field, 'name' | 'type' | 'days'>;

/** Reads an aggregation's bounds or interval by the type of its field. Without the field, only `terms` has a use. */
export function bucketingOf(
  aggregation: BucketAggregation,
  field: TypedField | undefined,
  context: QueryContext,
  workspace: Workspace,
): Bucketing | undefined {
  if (aggregation.type === 'terms') return new ValueBucketing(workspace);
  if (field === undefined) return undefined;
  switch (aggregation.type) {
    case 'histogram':
      return new ValueBucketing(workspace, intervalStarts(aggregation.interval, field, context));
    case 'ranges':
      return new RangeBucketing(aggregation.ranges.map((range) => spansOfRange(range, field, context)));
  }
}

/** The values of a bucket that includes `from` and not `to`. */
export function spansOfRange({ from, to }: NamedRange, field: TypedField, context: QueryContext): Span[] {
  const low: Pair = from === undefined ? [-Infinity, 0] : boundOf(from, field, context);
  const end: Pair = to === undefined ? [Infinity, 0] : boundOf(to, field, context);
  const type = TYPES[field.type] as PairType;
  // No value lies between two whole minor parts, whatever its type.
  const high: Pair = to === undefined ? end : serves(field, 'time') ? type.neighbour(end, -1) : [end[0], end[1] - 1];
  if (comparePairs(low, high) > 0) return [];
  const zoneOf = (literal?: Literal) => (literal === undefined ? undefined : type.span(literal, context)?.zone);
  return field.days ? spansWithDays({ low, high }, zoneOf(from), zoneOf(to)) : [{ low, high }];
}

/** A date stands for the start of its span at both ends, so that `to: "2024-03"` leaves all of March out. */
export function boundOf(literal: Literal, field: TypedField, context: QueryContext): Pair {
  const isTime = serves(field, 'time');
  const type = TYPES[field.type];
  const own = type.indexedAs !== 'pairs' ? undefined : isTime ? type.span(literal, context)?.low : type.read(literal);
  // A fraction may bound whole numbers.
  const bound = isTime ? own : (own ?? NUMBER.read(literal));
  if (bound !== undefined) return bound;
  const wanted = isTime ? 'a date such as "2024-03-01" or "now-7d"' : 'a number';
  throw new CallaError(
    'BAD_QUERY',
    `${JSON.stringify(literal)} cannot bound a range of "${field.name}". Give ${wanted}.`,
  );
}

/** Gives the start of the interval that holds a value. */
export function intervalStarts(
  interval: string | number,
  field: TypedField,
  context: QueryContext,
): (major: number, minor: number) => number {
  const step = typeof interval === 'string' ? parseInterval(interval) : undefined;
  if (step === undefined) {
    const startOf = multiplesOf(Number(interval));
    return serves(field, 'time') ? (major) => Math.max(-MOST_MS, startOf(major)) : startOf;
  }
  if (!serves(field, 'time')) {
    throw new CallaError(
      'BAD_QUERY',
      `"${interval}" is a step of time, and "${field.name}" holds numbers. Give the histogram a number as its interval.`,
    );
  }
  return calendarStarts(step, timeZoneOf(context.timeZone));
}

/** Documents are often written in order of time, so a bucket that comes twice running is remembered with its end. */
function calendarStarts(step: Interval, zone: TimeZone): (major: number, minor: number) => number {
  let start = Number.NaN;
  let end = Number.NaN;
  return (major, minor) => {
    const instant = minor === DAY ? zone.toInstant(major) : major;
    if (instant >= start && instant < end) return start;
    const previous = start;
    start = startOfInterval(instant, step, zone);
    end = start === previous ? nextInterval(start, step, zone) : start;
    return start;
  };
}
