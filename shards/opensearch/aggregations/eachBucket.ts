import type { Deadline } from '../../../engine/search/Deadline.js';
import type { Dsl } from '../Cluster.js';
import type { PointInTime } from '../PointInTime.js';

const PAGE_BUCKETS = 10_000;

/** Every value of `source` among the matches of `query`, with its count, however many there are. */
export async function* eachBucket(
  point: PointInTime,
  query: Dsl,
  source: Dsl,
  deadline: Deadline,
): AsyncGenerator<[key: unknown, count: number]> {
  for (let after: unknown; ; ) {
    const composite = { size: PAGE_BUCKETS, sources: [{ value: { terms: source } }], after };
    const { aggregations } = await point.search({ size: 0, query, aggs: { values: { composite } } }, deadline);
    const { buckets, after_key } = aggregations.values;
    for (const { key, doc_count } of buckets) yield [(key as Dsl).value, doc_count];
    if (buckets.length < PAGE_BUCKETS) return;
    after = after_key;
  }
}
