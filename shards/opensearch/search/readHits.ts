import type { Deadline } from '../../../engine/search/Deadline.js';
import type { Dsl } from '../Cluster.js';
import type { PointInTime } from '../PointInTime.js';
import type { ClusterHit } from '../replies.js';

const IDS_AT_ONCE = 1000;

/** The documents with these ids, by id. With `explained`, each says how it scores for that query. */
export async function readHits(
  point: PointInTime,
  ids: readonly string[],
  deadline: Deadline,
  explained?: Dsl,
): Promise<Map<string, ClusterHit>> {
  const wanted = [...new Set(ids)].filter((id) => id !== '');
  const found = new Map<string, ClusterHit>();
  for (let start = 0; start < wanted.length; start += IDS_AT_ONCE) {
    const values = wanted.slice(start, start + IDS_AT_ONCE);
    const body = { size: values.length, _source: point.layout.source };
    const picking = explained
      ? { query: explained, post_filter: { ids: { values } }, explain: true }
      : { query: { ids: { values } } };
    const { hits } = await point.search({ ...body, ...picking }, deadline, explained !== undefined);
    for (const hit of hits.hits) found.set(hit._id, hit);
  }
  return found;
}
