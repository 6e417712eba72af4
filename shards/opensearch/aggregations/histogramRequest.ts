import { DAY } from '../../../engine/types/days.js';
import { MONTHS_IN, parseInterval, UNIT_MS } from '../../../grammar/time/calendar.js';
import { DAY_MS, parseOffset } from '../../../grammar/time/TimeZone.js';
import { type Column, PAINLESS_HALF } from '../layout/columns.js';
import type { Numeric } from '../layout/Layout.js';
import type { Dsl } from '../replies.js';

const WHOLE_START =
  'double start(double value, Map params) { return Math.floor(value / params.width) * params.width + 0.0; }';

/** `multiplesOf` for a width with decimals, where 0.3 belongs in the bucket keyed 0.3. */
const DECIMAL_START = `double multiple(double index, double width) {
    return BigDecimal.valueOf(index * width).round(new MathContext(15)).doubleValue() + 0.0;
  }
  double start(double value, Map params) {
    double nearest = Math.floor(value / params.width + 0.5);
    if (Math.abs(nearest) > 9007199254740991.0) return value;
    double first = multiple(nearest, params.width);
    return first <= value ? first : multiple(nearest - 1, params.width);
  }`;

/** `startOfInterval`. OpenSearch has no steps such as two months, and counts several days in hours. */
const CALENDAR_START = `long modulo(long value, long divisor) {
    return (value % divisor + divisor) % divisor;
  }
  long offsetAt(ZoneId zone, long instant) {
    return zone.getRules().getOffset(Instant.ofEpochMilli(instant)).getTotalSeconds() * 1000L;
  }
  double start(double value, Map params) {
    ZoneId zone = ZoneId.of(params.zone);
    long instant = (long) value, offset = offsetAt(zone, instant), wall = instant + offset;
    if (params.months == 0) wall -= modulo(wall - (long) params.origin, (long) params.length);
    else {
      ZonedDateTime date = Instant.ofEpochMilli(wall).atZone(ZoneOffset.UTC);
      long month = (date.getYear() - 1970) * 12L + date.getMonthValue() - 1;
      wall = LocalDate.of(1970, 1, 1).plusMonths(month - modulo(month, (long) params.months)).toEpochDay() * ${DAY_MS}L;
    }
    if (params.length <= ${UNIT_MS.hour} && offsetAt(zone, wall - offset) == offset) return wall - offset;
    LocalDateTime clock = Instant.ofEpochMilli(wall).atZone(ZoneOffset.UTC).toLocalDateTime();
    return Math.min(instant, clock.atZone(zone).toInstant().toEpochMilli());
  }`;

/** When a date of a `pairColumn` begins: a day does so at midnight in the zone. */
const BEGINNING = `${PAINLESS_HALF}
  double beginning(String v, Map params) {
    if (half(v, 16) != ${DAY}) return half(v, 0);
    LocalDateTime clock = Instant.ofEpochMilli((long) half(v, 0)).atZone(ZoneOffset.UTC).toLocalDateTime();
    return clock.atZone(ZoneId.of(params.zone)).toInstant().toEpochMilli();
  }`;

/** A bucket aggregation whose keys are the starts of Calla's intervals. It is OpenSearch's own where the two agree. */
export function histogramRequest(
  field: { path: string; numeric: Numeric; column?: Column },
  interval: string | number,
  timeZone: string,
  size: number,
  alwaysScripted = false,
): Dsl {
  const scripted = (functions: string, params: Dsl, path = field.path, value = field.numeric.major): Dsl => {
    const source = `${functions} Set starts = new HashSet();
      for (def v : doc[params.path]) starts.add(start(${value}, params));
      return new ArrayList(starts);`;
    return {
      terms: {
        script: { source, params: { ...params, path } },
        value_type: 'double',
        size,
        shard_size: size,
      },
    };
  };
  const own = { field: field.path, min_doc_count: 1 };
  const step = typeof interval === 'string' ? parseInterval(interval) : undefined;
  if (step === undefined) {
    const width = Number(interval);
    if (!Number.isInteger(width)) return scripted(DECIMAL_START, { width });
    return alwaysScripted ? scripted(WHOLE_START, { width }) : { histogram: { ...own, interval: width } };
  }
  const { count, unit } = step;
  const zone = javaZone(timeZone);
  const length = count * UNIT_MS[unit];
  const calendar = { zone, length, months: count * (MONTHS_IN[unit] ?? 0), origin: unit === 'week' ? 4 * DAY_MS : 0 };
  if (field.column?.hasDays && zone !== '+00:00')
    return scripted(`${BEGINNING} ${CALENDAR_START}`, calendar, field.column.path, 'beginning(v, params)');
  if (alwaysScripted) return scripted(CALENDAR_START, calendar);
  if (count === 1 && length >= DAY_MS) return { date_histogram: { ...own, calendar_interval: unit, time_zone: zone } };
  if (zone === '+00:00' && UNIT_MS[unit] <= DAY_MS)
    return { date_histogram: { ...own, fixed_interval: `${length}ms` } };
  return scripted(CALENDAR_START, calendar);
}

/** Java is strict about the case of a name and the form of an offset. */
function javaZone(name: string): string {
  const offset = parseOffset(name);
  if (offset === undefined) return new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  return (offset < 0 ? '-' : '+') + new Date(Math.abs(offset)).toISOString().slice(11, 16);
}
