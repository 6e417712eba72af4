import { Deadline } from '../../engine/search/Deadline.js';
import type { Address } from '../Shard.js';
import type { ClusterIndex } from './ClusterIndex.js';
import { majorVersion } from './clusterVersion.js';
import { keepContexts } from './keptContexts.js';
import { type Layout, tiesOf } from './layout/Layout.js';
import { MemberStatistics } from './MemberStatistics.js';
import {
  type AggregationReply,
  type ClusterHit,
  type Dsl,
  OpenSearchError,
  requireAllShards,
  requireWhole,
  type SearchReply,
  type ShardCounts,
} from './replies.js';
import { ClusterDictionary } from './words/ClusterDictionary.js';

const KEEP_ALIVE_MS = 60_000;
const KEEP_ALIVE = `${KEEP_ALIVE_MS}ms`;
const UPKEEP_TIMEOUT_MS = 2000;
/** Nearly all of a profile is timings. */
const PROFILED =
  'error,timed_out,_shards,profile.shards.id,profile.shards.searches.query.**.type,profile.shards.searches.query.**.description';

/** An OpenSearch index at one moment, shared by readers and deleted after the last. */
export class PointInTime {
  readonly statistics: MemberStatistics;
  readonly dictionary = new ClusterDictionary((body, deadline) => this.search({ ...body, profile: true }, deadline));
  documentCount = 0;
  /** A search of it has failed, perhaps because a node that held it is gone. */
  suspect = false;
  private references = 1;
  private unkeep: (() => void) | undefined;
  private readonly renewal: NodeJS.Timeout;

  private constructor(
    readonly index: ClusterIndex,
    public layout: Layout,
    private readonly id: string,
    readonly shardCount: number,
  ) {
    this.statistics = new MemberStatistics(index, layout, shardCount);
    const renew = () => this.search({ size: 0, query: { match_none: {} } }, new Deadline(KEEP_ALIVE_MS / 4));
    this.renewal = setInterval(() => renew().catch(() => {}), KEEP_ALIVE_MS / 3).unref();
  }

  /** The maker holds the first reference. */
  static async open(index: ClusterIndex, deadline: Deadline): Promise<PointInTime> {
    const querystring = { keep_alive: KEEP_ALIVE, allow_partial_pit_creation: false };
    const request = { method: 'POST', path: '/_search/point_in_time', querystring, isQuick: true } as const;
    const made = await index
      .request<{ pit_id: string; _shards: ShardCounts }>(request, deadline)
      .catch(async (error) => {
        // Elasticsearch has no such route.
        if (error.status === 400 || error.status === 405) await majorVersion(index.cluster, deadline);
        throw error.code === 'NOT_FOUND' ? index.notFound() : error;
      });
    let point: PointInTime | undefined;
    try {
      requireAllShards(index.name, made._shards);
      // Read afterwards, the mapping has the fields of every document in the snapshot.
      point = new PointInTime(index, await index.layout(deadline), made.pit_id, made._shards.total);
      point.documentCount = await point.count(deadline);
      return point;
    } catch (error) {
      void (point?.release() ?? forget(index, made.pit_id));
      throw error;
    }
  }

  /** Gives a whole answer or throws. With `scores`, the shards first pool their statistics. */
  async search(body: Dsl, deadline: Deadline, scores = false): Promise<SearchReply> {
    const querystring = {
      allow_partial_search_results: false,
      search_type: scores && this.shardCount > 1 ? 'dfs_query_then_fetch' : undefined,
      filter_path: body.profile ? PROFILED : undefined,
    };
    const timeout = Number.isFinite(deadline.remainingMs)
      ? `${Math.max(1, Math.ceil(deadline.remainingMs))}ms`
      : undefined;
    const pit = { id: this.id, keep_alive: KEEP_ALIVE };
    const request = {
      method: 'POST',
      path: '/_search',
      querystring,
      body: { track_total_hits: false, ...body, pit, timeout },
    } as const;
    try {
      const reply = requireWhole(this.index.name, await this.index.cluster.request<SearchReply>(request, deadline));
      requireAllShards(this.index.name, { total: this.shardCount, successful: reply._shards.total });
      if (body.profile)
        requireAllShards(this.index.name, { total: this.shardCount, successful: reply.profile?.shards.length ?? 0 });
      return reply;
    } catch (error) {
      this.suspect = true;
      throw error;
    }
  }

  /** The same moment, and the same references, under another layout. */
  through(layout: Layout): PointInTime {
    const shared = {
      search: this.search.bind(this),
      keep: this.keep.bind(this),
      retain: this.retain.bind(this),
      release: this.release.bind(this),
    };
    return layout === this.layout ? this : Object.assign(Object.create(this), shared, { layout });
  }

  /** It is to outlive its search. Throws `BUSY` if too many do. */
  keep(): void {
    this.unkeep ??= keepContexts(this.index, this.shardCount);
  }

  retain(): this {
    this.references++;
    return this;
  }

  async release(): Promise<void> {
    if (--this.references > 0) return;
    clearInterval(this.renewal);
    this.unkeep?.();
    await forget(this.index, this.id);
  }

  /** It also tries the order by `_id`, which a cluster may have turned off. Without hits, that loads nothing. */
  private async count(deadline: Deadline): Promise<number> {
    const sort = tiesOf(this.layout) === 'id' ? ['_id'] : undefined;
    try {
      return (await this.search({ size: 0, track_total_hits: true, sort }, deadline)).hits.total?.value ?? 0;
    } catch (error) {
      if (sort === undefined || !(error instanceof OpenSearchError && error.code === 'UNSUPPORTED')) throw error;
      this.index.forgoIdValues();
      this.layout = await this.index.layout(deadline);
      this.suspect = false;
      return this.count(deadline);
    }
  }
}

/** A failure is no loss: it expires. */
async function forget({ cluster }: ClusterIndex, id: string): Promise<void> {
  const request = { method: 'DELETE', path: '/_search/point_in_time', body: { pit_id: [id] } } as const;
  await cluster.request(request, new Deadline(UPKEEP_TIMEOUT_MS)).catch(() => {});
}

const PAGE_BUCKETS = { plain: 10_000, nesting: 1000 };

/** Every value of `source` among the matches of `query`, with its count and any `aggs`, however many there are. */
export async function* eachBucket(
  point: PointInTime,
  query: Dsl,
  source: Dsl,
  deadline: Deadline,
  aggs: Dsl = {},
): AsyncGenerator<[key: unknown, count: number, bucket: AggregationReply]> {
  const size = Object.keys(aggs).length === 0 ? PAGE_BUCKETS.plain : PAGE_BUCKETS.nesting;
  for (let after: unknown; ; ) {
    const composite = { size, sources: [{ value: { terms: source } }], after };
    const { aggregations } = await point.search({ size: 0, query, aggs: { values: { composite, aggs } } }, deadline);
    const { buckets, after_key } = aggregations.values;
    for (const bucket of buckets) yield [(bucket.key as Dsl).value, bucket.doc_count, bucket];
    if (buckets.length < size) return;
    after = after_key;
  }
}

/** The default of `index.max_result_window`. */
export const MOST_HITS = 10_000;
const IDS_AT_ONCE = 1000;

/** Under custom routing, each shard may have a document with the same id. */
export function addressOf({ _id, _routing }: ClusterHit): Address {
  return _routing === undefined ? [_id] : [_id, _routing];
}

/** The documents with these ids. With `explained`, each says how it scores for that query. */
export async function readHits(
  point: PointInTime,
  ids: readonly string[],
  deadline: Deadline,
  explained?: Dsl,
): Promise<ClusterHit[]> {
  const wanted = [...new Set(ids)].filter((id) => id !== '');
  const found: ClusterHit[] = [];
  const mostWithOneId = point.layout.kind === 'home' ? 1 : point.shardCount;
  for (let start = 0; start < wanted.length; start += IDS_AT_ONCE) {
    const values = wanted.slice(start, start + IDS_AT_ONCE);
    const body = { size: Math.min(values.length * mostWithOneId, MOST_HITS), _source: point.layout.source };
    const picking = explained
      ? { query: explained, post_filter: { ids: { values } }, explain: true }
      : { query: { ids: { values } } };
    const { hits } = await point.search({ ...body, ...picking }, deadline, explained !== undefined);
    found.push(...hits.hits);
  }
  return found;
}
