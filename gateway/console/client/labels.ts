import type { Range, Tick } from './View.js';

const WHOLE = new Intl.NumberFormat('en');
const SHORT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 6 });

export const count = (value: number): string => WHOLE.format(value);

export function counted(value: number, one: string, many = `${one}s`): string {
  return `${count(value)} ${value === 1 ? one : many}`;
}

/** `1.5M` where that loses nothing. Years and other small numbers stay as they are. */
function shortNumber(value: number): string {
  return Math.abs(value) >= 10_000 && Number(value.toPrecision(4)) === value ? SHORT.format(value) : String(value);
}

/** An ISO instant without the zeros at its end. */
export function shortDate(iso: string): string {
  return iso.replace(/(T00:00)?(:00)?(\.000)?Z$/, '').replace('T', ' ');
}

export function duration(ms: number): string {
  return ms < 1000 ? `${Number(ms.toPrecision(ms < 100 ? 2 : 3))} ms` : `${(ms / 1000).toFixed(1)} s`;
}

export function labelOf(tick: Tick): string {
  if (tick === null) return 'No value';
  if (typeof tick !== 'object') return String(tick);
  return typeof tick.from === 'string' ? `${briefly(tick)} UTC` : briefly(tick);
}

/** A day is named once. */
export function briefly(range: Range): string {
  const [from, to] = endsOf(range);
  const day = /^\S+ /.exec(to)?.[0];
  if (day === undefined || !`${from} `.startsWith(day)) return `${from} to ${to}`;
  return `${from.includes(' ') ? from : `${day}00:00`} to ${to.slice(day.length)}`;
}

/** A stored time with its zone. One that has an offset stays as it is; one that has none was indexed as UTC. */
export function instantLabel(text: string): string {
  const parts = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)Z?$/.exec(text);
  return parts ? `${parts[1]} ${parts[2].replace(/\.0+$/, '')} UTC` : text;
}

/** Both ends as briefly as the two allow: years alone where both start a year. */
export function endsOf({ from, to }: Range): string[] {
  const ends = [from, to].map((end) => (typeof end === 'number' ? shortNumber(end) : shortDate(String(end))));
  const common = ['-01-01', '-01'].find((suffix) => ends.every((end) => end.length === 10 && end.endsWith(suffix)));
  return common ? ends.map((end) => end.slice(0, -common.length)) : ends;
}

/** Labels for the instants along an axis, as brief as all of them allow. */
export function timeTicks(instants: number[]): Map<number, string> {
  const dates = instants.map((instant) => shortDate(new Date(instant).toISOString()));
  const common = ['-01-01', '-01'].find((suffix) => dates.every((date) => date.length === 10 && date.endsWith(suffix)));
  const isOneDay = dates.every((date) => date.slice(0, 10) === dates[0].slice(0, 10));
  const brief = (date: string): string => {
    if (common) return date.slice(0, -common.length);
    if (dates.every((each) => each.length === 10)) return date;
    return isOneDay ? date.slice(11) || '00:00' : `${date.slice(5, 10)} ${date.slice(11) || '00:00'}`;
  };
  return new Map(instants.map((instant, i) => [instant, brief(dates[i])]));
}
