import {
  type Interval,
  nextInterval,
  parseInterval,
  startOfInterval,
  UNIT_MS,
} from '../../../../grammar/time/calendar.js';
import { timeZoneOf } from '../../../../grammar/time/TimeZone.js';

export interface Bins {
  /** As a histogram takes it. */
  interval: string;
  /** Where each bin starts, and then where the last one ends. Dates are milliseconds. */
  edges: number[];
}

const TIME_STEPS = '1s 5s 15s 1m 5m 15m 1h 3h 6h 12h 1d 1w 1mo 1q 1y 2y 5y 10y 20y 50y 100y 500y'.split(' ');

/** Bins of a round width that cover `min` to `max`: at most about 30, and fewer where there are few values. */
export function binsOf(type: string, min: number, max: number, values: number): Bins {
  const most = Math.min(30, 12 + Math.sqrt(values));
  return type === 'date' ? timeBins(min, max, most) : numberBins(min, max, most);
}

function numberBins(min: number, max: number, most: number): Bins {
  const round = (value: number): number => Number(value.toPrecision(15));
  const finest = Math.max(Math.abs(min), Math.abs(max)) / 1e12;
  const looksWhole = Number.isInteger(min) && Number.isInteger(max) && max - min !== 1;
  const least = Math.max(max / most - min / most || 1, finest, looksWhole ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(least));
  const width = round(([1, 2, 5].find((step) => step * power >= least) ?? 10) * power);
  const first = Math.floor(round(min / width));
  const length = Math.floor(round(max / width)) - first + 2;
  return { interval: String(width), edges: Array.from({ length }, (_, i) => round((first + i) * width)) };
}

function timeBins(min: number, max: number, most: number): Bins {
  const zone = timeZoneOf('UTC');
  const stepOf = (name: string): Interval => parseInterval(name) as Interval;
  const fits = ({ count, unit }: Interval): boolean => count * UNIT_MS[unit] * most >= max - min;
  const interval = TIME_STEPS.find((name) => fits(stepOf(name))) ?? '500y';
  const step = stepOf(interval);
  const edges = [startOfInterval(Math.floor(min), step, zone)];
  while (edges[edges.length - 1] <= max) edges.push(nextInterval(edges[edges.length - 1], step, zone));
  return { interval, edges };
}
