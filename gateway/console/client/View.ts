import { isRecord } from '../../../grammar/Input.js';

/** From included, to not. Dates are ISO instants. */
export interface Range {
  from: number | string;
  to: number | string;
}

/** A ticked choice of a facet. Null stands for no value. */
export type Tick = string | number | boolean | null | Range;

export interface Order {
  field: string;
  desc: boolean;
}

/** All that decides what is on the screen. It lives in the URL. */
export interface View {
  index: string;
  text: string;
  mode: 'lql' | 'text';
  ticks: ReadonlyMap<string, readonly Tick[]>;
  /** Absent while the console chooses them. */
  facets?: readonly string[];
  /** It wins over the query's `sort by`. */
  sort?: Order;
  /** The share of meaning in the score of a text, in percent. Absent until the user chooses. */
  meaning?: number;
  /** From 0. */
  page: number;
  /** Whether matches are shown as they are written. */
  isLive: boolean;
}

/** Asks for another view, as a change to the newest one, which may not have been answered yet. */
export type Navigate = (change: (view: View) => Partial<View>) => void;

/** Whatever cannot be read is left out, so that a mangled link still opens. */
export function viewOf(search: string): View {
  const parameters = new URLSearchParams(search);
  const ticks = new Map<string, Tick[]>();
  for (const pair of parameters.getAll('tick').map(parsed)) {
    if (!Array.isArray(pair) || typeof pair[0] !== 'string' || !isTick(pair[1])) continue;
    ticks.set(pair[0], [...(ticks.get(pair[0]) ?? []), pair[1]]);
  }
  const facets = parsed(parameters.get('facets') ?? '');
  const field = parameters.get('sort');
  const page = Number(parameters.get('page'));
  const meaning = Number(parameters.get('meaning') ?? Number.NaN);
  return {
    index: parameters.get('index') ?? '',
    text: parameters.get('text') ?? parameters.get('lql') ?? '',
    mode: parameters.has('text') ? 'text' : 'lql',
    ticks,
    facets: Array.isArray(facets) ? facets.map(String) : undefined,
    sort: field === null ? undefined : { field, desc: parameters.get('order') === 'desc' },
    meaning: meaning >= 0 && meaning <= 100 ? meaning : undefined,
    page: Number.isInteger(page) && page > 1 ? page - 1 : 0,
    isLive: parameters.has('live'),
  };
}

export function urlOf({ index, text, mode, ticks, facets, sort, meaning, page, isLive }: View): string {
  const parameters = new URLSearchParams({ index });
  if (text !== '' || mode === 'text') parameters.set(mode, text);
  for (const [field, values] of ticks) {
    for (const value of values) parameters.append('tick', JSON.stringify([field, value]));
  }
  if (facets) parameters.set('facets', JSON.stringify(facets));
  if (sort) parameters.set('sort', sort.field);
  if (sort?.desc) parameters.set('order', 'desc');
  if (meaning !== undefined) parameters.set('meaning', String(meaning));
  if (page > 0) parameters.set('page', String(page + 1));
  if (isLive) parameters.set('live', '1');
  return `?${parameters}`;
}

export function isSameTick(a: Tick, b: Tick): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** How much of a range a tick covers. */
export function coverOf(range: Range, tick: Tick): 'all' | 'part' | 'none' {
  if (tick === null || typeof tick !== 'object') return 'none';
  const [from, to, start, end] = [range.from, range.to, tick.from, tick.to].map((bound) =>
    typeof bound === 'string' ? Date.parse(bound) : bound,
  );
  return start <= from && to <= end ? 'all' : start < to && from < end ? 'part' : 'none';
}

/** A range takes the place of those that it overlaps, so that ticking a bar within a ticked range narrows it. */
export function toggled(ticks: View['ticks'], field: string, tick: Tick): View['ticks'] {
  const before = ticks.get(field) ?? [];
  const overlaps = (other: Tick): boolean =>
    tick !== null && typeof tick === 'object' && coverOf(tick, other) !== 'none';
  const after = before.filter((other) => !isSameTick(other, tick) && !overlaps(other));
  if (!before.some((other) => isSameTick(other, tick))) after.push(tick);
  return new Map([...new Map(ticks).set(field, after)].filter(([, values]) => values.length > 0));
}

function isTick(value: unknown): value is Tick {
  if (!isRecord(value)) return value !== undefined && !Array.isArray(value);
  return Object.keys(value).join() === 'from,to' && Object.values(value).every((end) => typeof end !== 'object');
}

function parsed(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}
