import type { Deadline } from '../../../engine/search/Deadline.js';
import type { ClusterIndex } from '../ClusterIndex.js';
import { MOST_HITS } from '../PointInTime.js';
import { requireWhole, type SearchReply } from '../replies.js';

/** For each id that an attached index has: the routing of each document with it, undefined where the id chose the shard. */
export type Routings = ReadonlyMap<string, readonly (string | undefined)[]>;

const IDS_AT_ONCE = 1000;

/**
 * A write that left out a document's routing would go to another shard, and double it there. No mapping need say that
 * routing is used, and only a search asks every shard.
 */
export async function findRoutings(index: ClusterIndex, ids: readonly string[], deadline: Deadline): Promise<Routings> {
  const routings = new Map<string, (string | undefined)[]>();
  if (ids.length > 0) await index.request({ method: 'POST', path: '/_refresh' }, deadline);
  const find = async (values: readonly string[]): Promise<void> => {
    const querystring = { allow_partial_search_results: false };
    const body = { query: { ids: { values } }, size: MOST_HITS, _source: false, track_total_hits: false };
    const reply = await index.request<SearchReply>({ method: 'POST', path: '/_search', querystring, body }, deadline);
    const { hits } = requireWhole(index.name, reply).hits;
    if (hits.length === MOST_HITS && values.length > 1) {
      await find(values.slice(0, values.length >> 1));
      await find(values.slice(values.length >> 1));
    } else for (const { _id, _routing } of hits) routings.set(_id, [...(routings.get(_id) ?? []), _routing]);
  };
  for (let start = 0; start < ids.length; start += IDS_AT_ONCE) await find(ids.slice(start, start + IDS_AT_ONCE));
  return routings;
}
