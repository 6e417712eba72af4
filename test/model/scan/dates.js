// The model keeps a date as ISO 8601 text in UTC with nine decimals, which orders as time does.
// A day has a tenth, so that it follows its midnight there.

const isDay = (instant) => instant.length === 30;

export function readInstant(text) {
  if (!text.includes('T')) return `${text}T00:00:00.0000000005`;
  const [seconds, fraction = ''] = text.replace('Z', '').split('.');
  return `${seconds}.${fraction.padEnd(9, '0')}`;
}

export const millisecondsOf = (instant) => Date.parse(`${instant.slice(0, 23)}Z`);

const wallClocks = new Map();
const periodStarts = new Map();

/** What a clock in `timeZone` shows at `instant`, as `2024-03-01T10:00:00`. */
export function wallClock(instant, timeZone) {
  if (isDay(instant)) return instant.slice(0, 19);
  const key = `${timeZone} ${instant}`;
  if (!wallClocks.has(key)) {
    wallClocks.set(key, new Date(millisecondsOf(instant)).toLocaleString('sv-SE', { timeZone }).replace(' ', 'T'));
  }
  return wallClocks.get(key);
}

/** Negative if `instant` is before the span that `literal` stands for, 0 if within it, positive if after. */
export function compareWithSpan(instant, literal, timeZone) {
  const span = literal.replace('Z', '');
  const shown = (literal.endsWith('Z') ? instant : wallClock(instant, timeZone)).slice(0, span.length);
  return shown < span ? -1 : shown > span ? 1 : 0;
}

/** The first instant of the year or month that `instant` falls in, in `timeZone`. */
export function startOfPeriod(instant, period, timeZone) {
  const name = wallClock(instant, timeZone).slice(0, period === 'year' ? 4 : 7);
  const key = `${timeZone} ${name}`;
  if (!periodStarts.has(key)) periodStarts.set(key, firstInstantOf(name, timeZone));
  return periodStarts.get(key);
}

/** Every zone is a whole number of quarter hours off UTC, and at most 14 hours ahead. */
function firstInstantOf(name, timeZone) {
  const inPeriod = (time) => wallClock(new Date(time).toISOString(), timeZone).startsWith(name);
  let time = Date.parse(name) - 15 * 3_600_000;
  while (!inPeriod(time)) time += 900_000;
  return new Date(time).toISOString();
}
