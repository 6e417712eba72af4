import { collationOf } from '../../grammar/collation.js';
import { type Limits, overLimit } from '../../grammar/limits.js';
import {
  type CompiledStats,
  columnsOf,
  type Figure,
  type Grouping,
  type RowOrder,
  type Table,
} from '../../grammar/stats/Stats.js';
import { firstInOrder } from '../aggregations/firstInOrder.js';
import { valueOfKey } from '../aggregations/PartialAggregation.js';
import { Meter } from '../memory/Meter.js';
import type { SearchMemory } from '../memory/SearchMemory.js';
import { weigh } from '../memory/weigh.js';
import { compareValues, type SortKey } from '../search/Candidate.js';
import type { Steps } from '../search/runInSlices.js';
import { sortInSteps } from '../search/sortInSteps.js';
import type { FieldType } from '../types/Descriptor.js';
import { serves } from '../types/fieldTypes.js';
import { unspelt } from '../types/twins.js';
import { type FigureReader, figureOf } from './figureOf.js';
import { type PartialTable, tallyOf } from './PartialTable.js';

export interface TableContext {
  limits: Limits;
  memory: SearchMemory;
  typeOf(field: string): FieldType | 'mixed' | undefined;
}

/** Negative if the first group comes first. */
type Order = (a: number, b: number) => number;
type Direction = Omit<RowOrder, 'field'>;

const RISING: Direction = { desc: false, missing: 'last' };
/** A step reads the figures of groups with this many documents, since a percentile looks at each. */
const DOCUMENTS_PER_STEP = 131_072;

/** Turns the partial of all matches into the rows that were asked for. Only those count as buckets. */
export function* finishTable(stats: CompiledStats, partial: PartialTable, context: TableContext): Steps<Table> {
  const { by, figures, offset, limit = Number.POSITIVE_INFINITY } = stats;
  const { limits, memory } = context;
  const columns = columnsOf(stats);
  const end = Math.min(partial.counts.length, offset + limit);
  if (end <= offset) return { columns, rows: [] };
  if (end - offset > limits.buckets) {
    throw overLimit(
      limits,
      'buckets',
      `Widen the bins, add a limit or narrow the search: a table of ${end - offset} rows`,
    );
  }
  const readers = figures.map((figure, i) => figureOf(figure, tallyOf(partial, i)));
  const working = new Meter(memory, 'aggregations');
  const orders: Order[] = [];
  const sorts = stats.sort.map((order) => [columns.indexOf(order.field), order] as const);
  // A later key on the same column could break no tie, unless the earlier one goes by a language.
  const decided = new Set<number>();
  for (const [i, direction] of [...sorts, ...by.map((_, i) => [i, RISING] as const)]) {
    if (decided.has(i)) continue;
    if (direction.locale === undefined || i >= by.length) decided.add(i);
    working.add(8 * partial.counts.length);
    orders.push(
      i < by.length
        ? yield* orderOfKeys(partial.by[i], direction, context.typeOf(by[i].field) === 'mixed')
        : yield* orderOfFigures(readers[i - by.length], partial.counts, direction),
    );
  }
  const groups = yield* firstInOrder(partial.counts.length, end, inTurn(orders));
  working.clear();

  const cells = [
    ...by.map((grouping, i) => keyCells(grouping, partial.by[i], context)),
    ...figures.map((figure, i) => figureCells(figure, readers[i], context)),
  ];
  const kept = new Meter(memory, 'aggregations', true);
  const rows: unknown[][] = [];
  for (let i = offset, work = 0; i < end; i++) {
    const row = cells.map((cell) => cell(groups[i]));
    rows.push(row);
    work += cells.length * partial.counts[groups[i]];
    if (!kept.add(weigh(row)) && work < DOCUMENTS_PER_STEP) continue;
    work = 0;
    yield;
  }
  kept.settle();
  return { columns, rows };
}

function inTurn(orders: readonly Order[]): Order {
  return (a, b) => {
    for (let i = 0; i < orders.length; i++) {
      const order = orders[i](a, b);
      if (order !== 0) return order;
    }
    return 0;
  };
}

function* orderOfFigures(read: FigureReader, counts: readonly number[], { desc, missing }: Direction): Steps<Order> {
  const values = new Float64Array(counts.length);
  for (let group = 0; group < counts.length; ) {
    group = readFigures(read, counts, group, values);
    yield;
  }
  const rising = desc ? -1 : 1;
  const absent = missing === 'first' ? -1 : 1;
  return (a, b) => {
    const [x, y] = [values[a], values[b]];
    return x < y ? -rising : x > y ? rising : absent * (Number(Number.isNaN(x)) - Number(Number.isNaN(y)));
  };
}

/** Reads one step's worth from `first` on, with NaN for null. Returns where it stopped. */
function readFigures(read: FigureReader, counts: readonly number[], first: number, into: Float64Array): number {
  let group = first;
  for (let work = 0; group < counts.length && work < DOCUMENTS_PER_STEP; work += counts[group++])
    into[group] = read(group) ?? Number.NaN;
  return group;
}

/** In a mixed field, what is spelt as a number sorts as one. */
function* orderOfKeys(
  { keys: given, places }: PartialTable['by'][number],
  { desc, missing, locale }: Direction,
  isMixed: boolean,
): Steps<Order> {
  const keys = isMixed ? given.map(asNumberIfSpeltSo) : given;
  const compare = (a: number, b: number): number => {
    const [x, y] = [keys[a], keys[b]];
    if (x === y) return 0;
    if (x === null || y === null) return (x === null) === (missing === 'first') ? -1 : 1;
    const collates = locale !== undefined && typeof x === 'string' && typeof y === 'string';
    return (desc ? -1 : 1) * (collates ? collationOf(locale)(x, y) : compareValues(x, y));
  };
  if (locale !== undefined || 2 * keys.length > places.length) return (a, b) => compare(places[a], places[b]);
  // Many groups share each key, so it pays to rank the keys once.
  const ranks = new Int32Array(keys.length);
  for (const [rank, place] of (yield* sortInSteps([...keys.keys()], compare)).entries()) ranks[place] = rank;
  return (a, b) => ranks[places[a]] - ranks[places[b]];
}

function asNumberIfSpeltSo(key: SortKey): SortKey {
  const value = typeof key === 'string' ? unspelt(key) : key;
  return typeof value === 'number' ? value : key;
}

function keyCells(
  { field, interval }: Grouping,
  { keys, places }: PartialTable['by'][number],
  { typeOf }: TableContext,
): (group: number) => unknown {
  const type = typeOf(field);
  const show = (key: SortKey): unknown => {
    if (key === null) return null;
    if (type === 'mixed') return unspelt(String(key));
    return interval === undefined || isTime(type) ? valueOfKey(key, type) : key;
  };
  const shown = new Map<number, unknown>();
  return (group) => {
    const place = places[group];
    if (!shown.has(place)) shown.set(place, show(keys[place]));
    return shown.get(place);
  };
}

/** The least, greatest, mean or a percentile of some dates is a date. */
function figureCells(
  { type, field }: Figure,
  read: FigureReader,
  { typeOf }: TableContext,
): (group: number) => unknown {
  if (field === undefined || type === 'count' || type === 'distinct' || type === 'sum' || !isTime(typeOf(field)))
    return read;
  return (group) => {
    const time = read(group);
    return time === null ? null : new Date(Math.round(time)).toISOString();
  };
}

function isTime(type: FieldType | 'mixed' | undefined): boolean {
  return type !== undefined && type !== 'mixed' && serves({ type }, 'time');
}
