import { expect, test } from 'vitest';
import { nextInterval, parseDuration, parseInterval, startOfInterval } from '../../../grammar/time/calendar.js';
import { dateSpan } from '../../../grammar/time/dateSpan.js';
import { timeZoneOf } from '../../../grammar/time/TimeZone.js';

const now = Date.parse('2024-03-31T12:00Z');

test.each([
  [1970, 'UTC', '1970-01-01T00:00Z', '1971-01-01T00:00Z'],
  ['0042-02', 'UTC', '0042-02-01T00:00Z', '0042-03-01T00:00Z'],
  ['2024-02', '+05:30', '2024-01-31T18:30Z', '2024-02-29T18:30Z'],
  ['2024-03-31', 'Europe/Paris', '2024-03-30T23:00Z', '2024-03-31T22:00Z'],
  ['2018-11-04', 'America/Sao_Paulo', '2018-11-04T03:00Z', '2018-11-05T02:00Z'],
  ['2024-10-27T02:30', 'Europe/Paris', '2024-10-27T00:30Z', '2024-10-27T00:31Z'],
  ['2024-03-01 10:00:00-0800', 'Asia/Tokyo', '2024-03-01T18:00:00Z', '2024-03-01T18:00:01Z'],
  ['2024-03-01T10:00:00.5Z', 'UTC', '2024-03-01T10:00:00.500Z', '2024-03-01T10:00:00.600Z'],
  ['now-1d', 'Europe/Paris', '2024-03-30T13:00Z', '2024-03-30T13:00:00.001Z'],
  ['now-1M+90m', 'UTC', '2024-02-29T13:30Z', '2024-02-29T13:30:00.001Z'],
  ['today', 'Europe/Paris', '2024-03-30T23:00Z', '2024-03-31T22:00Z'],
  ['Yesterday', 'Pacific/Auckland', '2024-03-30T11:00Z', '2024-03-31T11:00Z'],
  ['today-3w', 'America/New_York', '2024-03-10T05:00Z', '2024-03-11T04:00Z'],
  ['now-13h/d', 'Europe/Paris', '2024-03-30T23:00Z', '2024-03-31T22:00Z'],
  ['now/h', 'Asia/Kolkata', '2024-03-31T11:30Z', '2024-03-31T12:30Z'],
  ['now/w', 'Europe/Paris', '2024-03-24T23:00Z', '2024-03-31T22:00Z'],
  ['now-1M/M', 'UTC', '2024-02-01T00:00Z', '2024-03-01T00:00Z'],
  [now, 'UTC', '2024-03-31T12:00Z', '2024-03-31T12:00:00.001Z'],
])('%s in %s runs from %s until %s', (literal, timeZone, start, end) => {
  const { first, last, zone } = dateSpan(literal, { now, timeZone });
  expect({ first, last }).toEqual({ first: [Date.parse(start), 0], last: [Date.parse(end) - 1, 999_999] });
  expect(zone.offsetAt(now)).toBe(timeZoneOf(/(Z|-0800)$/.exec(literal)?.[0] ?? timeZone).offsetAt(now));
});

test.each([
  // The clocks skip the last hour of a day, skip its first, repeat its first, and repeat an hour of the night.
  ['yesterday', '2024-04-01T00:30Z', 'America/Nuuk', '2024-03-30T02:00Z', '2024-03-31T01:00Z'],
  ['now-1d/d', '2018-11-05T02:30Z', 'America/Sao_Paulo', '2018-11-04T03:00Z', '2018-11-05T02:00Z'],
  ['today', '2024-11-03T05:30Z', 'America/Havana', '2024-11-03T04:00Z', '2024-11-04T05:00Z'],
  ['now/h', '2024-10-27T01:30Z', 'Europe/Paris', '2024-10-27T01:00Z', '2024-10-27T02:00Z'],
])('%s at %s in %s runs from %s until %s', (literal, then, timeZone, start, end) => {
  const { first, last } = dateSpan(literal, { now: Date.parse(then), timeZone });
  expect([first[0], last[0] + 1]).toEqual([Date.parse(start), Date.parse(end)]);
});

test('nine decimals are one nanosecond', () => {
  const instant = [-1, 999_998];
  expect(dateSpan('1969-12-31T23:59:59.999999998Z', { now, timeZone: 'UTC' })).toEqual({
    first: instant,
    last: instant,
    zone: expect.anything(),
  });
});

test.each([
  '2023-02-29',
  '2024-13',
  '2024-00',
  '2024-01-00',
  '2024-01-01T24:00',
  '2024-01-01T10:00+25:00',
  'now-1x',
  'now/x',
  'now/d+1h',
  'today+1h',
  'today/h',
  'now+999999999y/y',
  'now+999999999999h/h',
  'now+999999999y',
  '',
  true,
])('%j is not a date', (literal) => expect(dateSpan(literal, { now, timeZone: 'Europe/Paris' })).toBeUndefined());

test.each([
  ['week', 'UTC', '1970-01-01T00:00Z', '1969-12-29T00:00Z', '1970-01-05T00:00Z'],
  ['quarter', 'America/New_York', '2024-04-01T03:00Z', '2024-01-01T05:00Z', '2024-04-01T04:00Z'],
  ['1d', 'Europe/Paris', '2024-10-27T22:30Z', '2024-10-26T22:00Z', '2024-10-27T23:00Z'],
  ['hour', 'Europe/Paris', '2024-10-27T00:30Z', '2024-10-27T00:00Z', '2024-10-27T01:00Z'],
  ['hour', 'Asia/Kolkata', '2024-01-01T00:00Z', '2023-12-31T23:30Z', '2024-01-01T00:30Z'],
])('the %s in %s that holds %s', (text, timeZone, instant, start, next) => {
  const [interval, zone] = [parseInterval(text), timeZoneOf(timeZone)];
  expect(startOfInterval(Date.parse(instant), interval, zone)).toBe(Date.parse(start));
  expect(nextInterval(Date.parse(start), interval, zone)).toBe(Date.parse(next));
});

test('durations', () => {
  expect(['500ms', '1.5h', '2 days', '5', '5 dogs'].map(parseDuration)).toEqual([
    500,
    5_400_000,
    172_800_000,
    undefined,
    undefined,
  ]);
});
