import type { SortKey } from '../../../engine/search/Candidate.js';
import type { Grouping } from '../../../grammar/stats/Stats.js';
import { histogramRequest } from '../aggregations/histogramRequest.js';
import { countedValues } from '../layout/columns.js';
import { columnOf, type Layout } from '../layout/Layout.js';
import type { Dsl } from '../replies.js';

/** One column of groups as a source of a `composite` aggregation. */
export interface GroupSource {
  request: Dsl;
  keyOf(key: unknown): SortKey;
}

/** For a field that the index lacks. */
const NO_VALUES: GroupSource = {
  request: { terms: { field: 'calla-no-such-field', missing_bucket: true } },
  keyOf: () => null,
};

export function groupSource({ field, interval }: Grouping, layout: Layout, timeZone: string): GroupSource {
  const column = columnOf(layout, field);
  if (column === undefined) return NO_VALUES;
  if (interval === undefined) {
    return {
      request: { terms: { ...countedValues(column), missing_bucket: true } },
      keyOf: (key) => (key === null ? null : column.bucketKey(key)),
    };
  }
  const { path, numeric } = layout.field(field) ?? {};
  if (path === undefined || numeric === undefined) return NO_VALUES;
  const [[type, settings]] = Object.entries(histogramRequest({ path, numeric, column }, interval, timeZone, 0));
  const { size: _size, shard_size: _shardSize, min_doc_count: _least, ...source } = settings as Dsl;
  return {
    request: { [type]: { ...source, missing_bucket: true } },
    keyOf: (key) => (key === null ? null : Number(key) + 0),
  };
}
