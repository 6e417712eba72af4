import { compareKeys } from '../../../engine/search/Candidate.js';
import type { SortOrder } from '../../../grammar/CompiledRequest.js';
import { comparePlaces, type ShardMatch, type ShardPage, type Tie } from '../../Shard.js';
import { direction, refuseKey, type Sorter, scriptSorter, unmappedSorter } from '../layout/columns.js';
import { columnOf, type Layout, tiesOf } from '../layout/Layout.js';
import { addressOf } from '../PointInTime.js';
import { PAINLESS_DISTANCE } from '../query/geoCondition.js';
import type { ClusterHit, Dsl } from '../replies.js';
import { collatedSorter } from './collatedSorter.js';
import { TIES, type Ties } from './ties.js';

type Past = NonNullable<ShardPage['past']>;

/** A sort, and then the tie: `search_after` loses hits unless the last key is unique. */
export class Order {
  readonly clauses: Dsl[];
  private readonly sorters: Sorter[];
  private readonly ties: Ties;

  constructor(
    private readonly sort: readonly SortOrder[],
    layout: Layout,
    /** For each key with a `locale`, the values of the matches in its order. */
    collated: readonly (readonly string[])[],
    private readonly reverse = false,
  ) {
    this.ties = TIES[tiesOf(layout)];
    this.sorters = sort.map((order, i) => sorterOf(reverse ? reversed(order) : order, layout, collated[i]));
    const ties = this.ties.paths.map((path) => ({
      [path]: direction({ desc: reverse }),
    }));
    this.clauses = [...this.sorters.map(({ clause }) => clause), ...ties];
  }

  matchOf(hit: ClusterHit): ShardMatch {
    const values = hit.sort;
    const keys = this.sorters.map((sorter, i) => sorter.keyOf(values[i]));
    const score = (keys[this.sort.findIndex(({ field }) => field === '_score')] ?? 0) as number;
    return { keys, tie: this.ties.read(values.slice(keys.length)), score, address: addressOf(hit) };
  }

  /** For `search_after`. It may lie a little before the place, so hits are to be checked with `isPast`. */
  after({ keys, tie }: Past): unknown[] {
    return [
      ...this.sorters.map((sorter, i) => sorter.after(keys[i])),
      ...this.ties.after(this.tieOf(tie), this.reverse),
    ];
  }

  isPast(match: ShardMatch, { keys, tie }: Past): boolean {
    const sign = this.reverse ? -1 : 1;
    const order = compareKeys(this.sort, match.keys, keys);
    return sign * (order || comparePlaces([], match, { keys, tie: this.tieOf(tie) })) > 0;
  }

  /** A tie that is not ours was made by a member that has been swapped for this one, and lets every match pass. */
  private tieOf(tie: Past['tie']): Tie {
    const { least, greatest } = this.ties;
    if (typeof tie !== 'string' && shapeOf(tie) === shapeOf(least)) return tie;
    return (tie === 'none') !== this.reverse ? greatest : least;
  }
}

function shapeOf(tie: Tie): string {
  return String(tie.map((part) => typeof part));
}

function reversed(order: SortOrder): SortOrder {
  return { ...order, desc: !order.desc, missing: order.missing === 'first' ? 'last' : 'first' };
}

function sorterOf(order: SortOrder, layout: Layout, collated: readonly string[]): Sorter {
  if (order.field === '_score') {
    return {
      clause: { _score: direction(order) },
      keyOf: (value) => Math.fround(value as number),
      after: (key) => (typeof key === 'number' ? key : refuseKey()),
    };
  }
  const column = columnOf(layout, order.field);
  if (column === undefined) return unmappedSorter(order);
  if (order.locale !== undefined) return collatedSorter(column.path, order, order.locale, collated);
  if (order.near === undefined || column.pair === undefined) return column.sorter(order);
  return scriptSorter(
    column.path,
    `distance(${column.pair.join(', ')}, params.near)`,
    { near: order.near },
    order,
    PAINLESS_DISTANCE,
  );
}
