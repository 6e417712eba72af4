import { CallaError } from '../../grammar/CallaError.js';
import type { QueryContext } from '../../grammar/CompiledRequest.js';
import type { Literal } from '../../grammar/Query.js';
import type { BucketAggregation, NamedRange } from '../../grammar/SearchRequest.js';
import { type Interval, nextInterval, parseInterval, startOfInterval } from '../../grammar/time/calendar.js';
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
  if (step === undefined) return multiplesOf(Number(interval));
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

/** Where the interval of a histogram of numbers ends that starts at `start`. */
export function nextMultiple(start: number, width: number): number {
  return Number.isInteger(width) ? start + width : decimalMultiple(Math.round(start / width) + 1, width);
}

function decimalMultiple(index: number, width: number): number {
  return Number((index * width).toPrecision(15));
}

/** Adding 0 turns -0 into 0. */
function multiplesOf(width: number): (value: number) => number {
  if (Number.isInteger(width)) return (value) => Math.floor(value / width) * width + 0;
  // In doubles 0.3 / 0.1 is just under 3 and 3 * 0.1 just over 0.3, but people expect 0.3 in a bucket keyed 0.3.
  const starts = new Map<number, number>();
  const startOf = (index: number): number => {
    const start = starts.get(index) ?? decimalMultiple(index, width);
    if (starts.size < 4096) starts.set(index, start);
    return start;
  };
  return (value) => {
    const nearest = Math.round(value / width);
    if (!Number.isSafeInteger(nearest)) return value;
    const start = startOf(nearest);
    return start <= value ? start : startOf(nearest - 1);
  };
}
