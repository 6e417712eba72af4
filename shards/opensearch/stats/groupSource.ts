import type { SortKey } from '../../../engine/search/Candidate.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import { serves } from '../../../engine/types/fieldTypes.js';
import type { Grouping } from '../../../grammar/stats/Stats.js';
import { parseInterval } from '../../../grammar/time/calendar.js';
import { histogramRequest } from '../aggregations/histogramRequest.js';
import { countedValues } from '../layout/columns.js';
import { columnOf } from '../layout/Layout.js';
import type { PointInTime } from '../PointInTime.js';
import type { Dsl } from '../replies.js';

/** One column of groups as a source of a `composite` aggregation. */
export interface GroupSource {
  request: Dsl;
  keyOf(key: unknown): SortKey;
}

/** For a field that the index lacks. */
const NO_VALUES: GroupSource = sourceOf({ terms: { field: 'calla-no-such-field' } }, () => null);

/**
 * Unlike other aggregations, `composite` counts a document twice if two of its numbers have one key. So where a match
 * has several, a script gives each key once.
 */
export async function groupSource(
  { field, interval }: Grouping,
  point: PointInTime,
  query: Dsl,
  timeZone: string,
  deadline: Deadline,
): Promise<GroupSource> {
  const { layout } = point;
  const column = columnOf(layout, field);
  const { path, numeric } = layout.field(field) ?? {};
  if (column === undefined || path === undefined) return NO_VALUES;
  if (interval !== undefined) {
    if (numeric === undefined) return NO_VALUES;
    // In a plain histogram, `composite` takes a `date_nanos` for its nanoseconds.
    const isOfInstants = serves(layout.mapping.field(field), 'time') && parseInterval(String(interval)) === undefined;
    const isScripted = isOfInstants || (await hasSeveral(point, query, path, deadline));
    const bins = histogramRequest({ path, numeric, column }, interval, timeZone, 0, isScripted);
    return sourceOf(bins, (key) => Number(key) + 0);
  }
  const isOfNumbers = numeric !== undefined && column.path === path;
  if (!isOfNumbers || !(await hasSeveral(point, query, path, deadline)))
    return sourceOf({ terms: countedValues(column) }, column.bucketKey);
  const isWhole = layout.mapping.field(field)?.type === 'integer';
  const source = `Set keys = new HashSet();
    for (def v : doc[params.path]) keys.add(${isWhole ? 'v' : numeric.major});
    return new ArrayList(keys);`;
  const terms = { script: { source, params: { path } }, value_type: isWhole ? 'long' : 'double' };
  return sourceOf({ terms }, column.bucketKey);
}

function sourceOf(aggregation: Dsl, keyOf: (key: unknown) => SortKey): GroupSource {
  const [[type, settings]] = Object.entries(aggregation);
  const { size: _size, shard_size: _shardSize, min_doc_count: _least, ...source } = settings as Dsl;
  return {
    request: { [type]: { ...source, missing_bucket: true } },
    keyOf: (key) => (key === null ? null : keyOf(key)),
  };
}

async function hasSeveral(point: PointInTime, query: Dsl, field: string, deadline: Deadline): Promise<boolean> {
  const aggs = { values: { value_count: { field } }, holders: { filter: { exists: { field } } } };
  const { values, holders } = (await point.search({ size: 0, query, aggs }, deadline)).aggregations;
  return values.value !== holders.doc_count;
}
