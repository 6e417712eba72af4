import type { Deadline } from '../../../engine/search/Deadline.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { SortOrder } from '../../../grammar/CompiledRequest.js';
import { collationOf, rankAmong } from '../../../grammar/collation.js';
import { refuseKey, type Sorter, scriptSorter } from '../layout/columns.js';
import { columnOf } from '../layout/Layout.js';
import { eachBucket, type PointInTime } from '../PointInTime.js';
import type { Dsl } from '../replies.js';

/** Each page of a search sends them all to the cluster. */
const MOST_VALUES = 20_000;

/** The values that the matches have in a field, in the order of a language. */
export async function collatedValues(
  point: PointInTime,
  matches: Dsl,
  field: string,
  locale: string,
  deadline: Deadline,
): Promise<string[]> {
  const column = columnOf(point.layout, field);
  if (column === undefined) return [];
  const values: string[] = [];
  for await (const [value] of eachBucket(point, matches, { field: column.path }, deadline)) {
    if (values.push(String(value)) <= MOST_VALUES) continue;
    throw new CallaError(
      'UNSUPPORTED',
      `OpenSearch has no order for a language without a plugin, and the matches in "${point.index.name}" have more ` +
        `than ${MOST_VALUES} values of "${field}" to sort here. Narrow the search, or leave out "locale".`,
    );
  }
  return values.sort(collationOf(locale));
}

/** Has OpenSearch sort by each value's place among `values`. The first of those that are equal stands for them all. */
export function collatedSorter(path: string, order: SortOrder, locale: string, values: readonly string[]): Sorter {
  const collation = collationOf(locale);
  const ranks = new Map<string, number>();
  for (const [i, value] of values.entries()) {
    ranks.set(value, i > 0 && collation(values[i - 1], value) === 0 ? (ranks.get(values[i - 1]) as number) : i);
  }
  const byRank = scriptSorter(path, 'params.ranks[v]', { ranks: Object.fromEntries(ranks) }, order);
  return {
    clause: byRank.clause,
    keyOf: (value) => values[(byRank.keyOf(value) ?? -1) as number] ?? null,
    after(key) {
      if (key === null) return byRank.after(null);
      return typeof key === 'string' ? rankAmong(values.length, (at) => values[at], key, collation) : refuseKey();
    },
  };
}
