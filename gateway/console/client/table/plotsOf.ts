import type { NamedStats, Table } from '../../../../grammar/stats/Stats.js';
import { nextInterval, parseInterval, startOfInterval } from '../../../../grammar/time/calendar.js';
import { timeZoneOf } from '../../../../grammar/time/TimeZone.js';
import { binsOf } from '../facets/binsOf.js';
import { count, timeTicks } from '../labels.js';
import { cellLabel } from './cellLabel.js';

export interface Point {
  /** An instant, or the place of a bar. */
  x: number;
  y: number | null;
  /** Absent for a bin that holds no document. */
  row?: unknown[];
}

/** One figure of a table, as a chart draws it. */
export interface Plot {
  /** `rows` and `columns` are bars that lie and that stand. */
  kind: 'lines' | 'rows' | 'columns';
  title: string;
  /** What is left out, and the zone. */
  note: string;
  series: { name: string; points: Point[] }[];
  /** What stands along the axis, by `x`. */
  ticks: Map<number, string>;
  /** Names the group of a point. */
  describe(point: Point): string;
}

const MOST_PLOTS = 4;
const MOST_LINES = 8;
const MOST_BARS = 20;
const MOST_COLUMNS = 200;

/** A chart for each figure, since a count and a time share no scale. `groups` counts the rows that were left out too. */
export function plotsOf({ rows }: Table, stats: NamedStats, groups = rows.length): Plot[] {
  const { by, figures } = stats;
  if (by.length === 0) return [];
  const isTime = (i: number): boolean => by[i].interval !== undefined && rows.some((row) => typeof row[i] === 'string');
  const time = by.findIndex((_, i) => isTime(i));
  return figures
    .map((_, i) => by.length + i)
    .filter((column) => rows.some((row) => typeof row[column] === 'number'))
    .slice(0, MOST_PLOTS)
    .map((column) =>
      time < 0 ? barsOf(rows, stats, column) : linesOf(rows, stats, column, time, groups > rows.length),
    );
}

function barsOf(rows: unknown[][], { by, figures }: NamedStats, column: number): Plot {
  const kind = by.length === 1 && by[0].interval !== undefined ? 'columns' : 'rows';
  // Beside bins, "no value" would pass for the next one.
  const drawn =
    kind === 'rows' ? rows.slice(0, MOST_BARS) : rows.filter(([key]) => key !== null).slice(0, MOST_COLUMNS);
  const ticks = new Map(drawn.map((row, x) => [x, nameOf(row.slice(0, by.length))]));
  const title = figures[column - by.length].as;
  return {
    kind,
    title,
    note: drawn.length < rows.length ? `${drawn.length} of ${count(rows.length)} rows` : '',
    series: [{ name: title, points: drawn.map((row, x) => ({ x, y: heightOf(row[column]), row })) }],
    ticks,
    describe: ({ x }) => ticks.get(x) ?? '',
  };
}

/** A line for each combination of the other groups, or for those that reach highest. */
function linesOf(rows: unknown[][], { by, figures }: NamedStats, column: number, time: number, isCut: boolean): Plot {
  const { as: title, type } = figures[column - by.length];
  const lines = new Map<string, { name: string; peak: number; points: Point[] }>();
  let [first, last] = [Infinity, -Infinity];
  for (const row of rows.filter((each) => each[time] !== null)) {
    const others = row.slice(0, by.length).toSpliced(time, 1);
    const key = JSON.stringify(others);
    const line = lines.get(key) ?? { name: nameOf(others) || title, peak: 0, points: [] };
    const point = { x: Date.parse(String(row[time])), y: heightOf(row[column]), row };
    lines.set(key, line);
    line.points.push(point);
    line.peak = Math.max(line.peak, Math.abs(point.y ?? 0));
    [first, last] = [Math.min(first, point.x), Math.max(last, point.x)];
  }
  const highest = new Set([...lines.values()].sort((a, b) => b.peak - a.peak).slice(0, MOST_LINES));
  // Where `limit` has cut the table, a bin without a row need not be empty.
  const empty = !isCut && ['count', 'distinct', 'sum'].includes(type) ? 0 : null;
  const edges = binsOf('date', first, last, 0).edges.filter((edge) => first <= edge && edge <= last);
  return {
    kind: 'lines',
    title,
    note:
      highest.size < lines.size
        ? `the ${highest.size} highest of ${count(lines.size)} lines, over time in UTC`
        : 'over time in UTC',
    series: [...lines.values()]
      .filter((line) => highest.has(line))
      .map(({ name, points }) => ({ name, points: withGaps(points, String(by[time].interval), empty) })),
    ticks: timeTicks(edges.length > 0 ? edges : [first]),
    describe: ({ x }) => cellLabel(new Date(x).toISOString(), true),
  };
}

/** A table has no row for an empty bin. A point at each end of a run of those keeps a line from passing over it. */
function withGaps(points: Point[], interval: string, empty: number | null): Point[] {
  const step = parseInterval(interval);
  const zone = timeZoneOf('UTC');
  const after = (x: number): number => (step ? nextInterval(x, step, zone) : Math.ceil(x + Number(interval)));
  const before = (x: number): number => (step ? startOfInterval(x - 1, step, zone) : x - Number(interval));
  return points
    .sort((a, b) => a.x - b.x)
    .flatMap((point, i) => {
      const next = points.at(i + 1)?.x;
      if (next === undefined || after(point.x) >= next) return point;
      return [point, ...[...new Set([after(point.x), before(next)])].map((x) => ({ x, y: empty }))];
    });
}

function nameOf(keys: unknown[]): string {
  return keys.map((key) => cellLabel(key, true)).join(' · ');
}

/** An integer past 2^53 comes as text. */
function heightOf(figure: unknown): number | null {
  return figure === null ? null : Number(figure);
}
