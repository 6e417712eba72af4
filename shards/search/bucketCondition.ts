import { twinName } from '../../engine/types/twins.js';
import type { Literal, Query } from '../../grammar/Query.js';
import type { BucketAggregation } from '../../grammar/SearchRequest.js';
import { nextMultiple } from '../../grammar/stats/multiples.js';
import { nextInterval, parseInterval } from '../../grammar/time/calendar.js';
import { timeZoneOf } from '../../grammar/time/TimeZone.js';
import { mixedIn } from '../mixedFields.js';
import type { FieldInfo } from '../Shard.js';
import { valueCondition } from '../valueCondition.js';

type Fields = ReadonlyMap<string, FieldInfo>;

/** The condition that the documents of a bucket meet, from its key and its place in the result. */
export function bucketCondition(
  aggregation: BucketAggregation,
  key: unknown,
  place: number,
  fields: Fields,
  timeZone: string,
): Query {
  const { field } = aggregation;
  switch (aggregation.type) {
    case 'terms':
      return mixedIn(fields).has(field)
        ? { type: 'equals', field: twinName(field, 'text'), value: String(key), whole: true }
        : valueCondition(field, String(key), fields.get(field));
    case 'ranges':
      return { type: 'range', field, gte: aggregation.ranges[place].from, lt: aggregation.ranges[place].to };
    case 'histogram': {
      const [gte, lt] = boundsOf(aggregation.interval, key as string | number, timeZone);
      return { type: 'range', field, gte, lt };
    }
  }
}

/** The key of an interval of dates is text. */
function boundsOf(interval: string | number, key: string | number, timeZone: string): Literal[] {
  if (typeof key === 'number') return [key, nextMultiple(key, Number(interval))];
  const start = Date.parse(key);
  const step = typeof interval === 'string' ? parseInterval(interval) : undefined;
  if (step === undefined) return [key, new Date(nextMultiple(start, Number(interval))).toISOString()];
  // Milliseconds have no offset, so the request's zone says when a day begins. Four digits alone would be a year.
  return [start, nextInterval(start, step, timeZoneOf(timeZone))].map((ms) =>
    ms < 0 ? ms : `0${ms}`.padStart(5, '0'),
  );
}
