import type { Deadline } from '../../../engine/search/Deadline.js';
import type { CompiledRequest } from '../../../grammar/CompiledRequest.js';
import type { ShardMatch, ShardPage } from '../../Shard.js';
import { MOST_HITS, type PointInTime } from '../PointInTime.js';
import type { ClusterHit, Dsl, SearchReply } from '../replies.js';
import type { Groups } from './Groups.js';
import { Order } from './Order.js';

export interface Asked {
  query: Dsl;
  /** Narrow the hits, and not the aggregations. */
  selections: Dsl[];
  scores: boolean;
  /** By key of the sort: see `collatedValues`. */
  collated: string[][];
  /** Whether the hits bring their documents. */
  withSource: boolean;
  /** Goes with the first request only: the total, and the aggregations. */
  once: Dsl;
}

export interface Found {
  first: SearchReply;
  matches: ShardMatch[];
  hits: ClusterHit[];
}

/** Reads one page of matches, in as many requests as it takes. */
export class Pages {
  constructor(
    private readonly point: PointInTime,
    private readonly request: CompiledRequest,
    private readonly deadline: Deadline,
  ) {}

  async matches(asked: Asked, { size, past, reverse }: ShardPage): Promise<Found> {
    const order = new Order(this.request.sort, this.point.layout, asked.collated, reverse);
    const found: Partial<Found> & Omit<Found, 'first'> = { matches: [], hits: [] };
    for (let place = past, after = past && order.after(past); ; ) {
      const wanted = Math.min(size - found.matches.length, MOST_HITS);
      // Without a hit there is no `max_score`.
      const body = { size: Math.max(wanted, asked.scores ? 1 : 0), sort: order.clauses, search_after: after };
      const reply = await this.ask(asked, body, found.first === undefined);
      found.first ??= reply;
      const hits = reply.hits.hits.slice(0, wanted);
      for (const hit of hits) {
        const match = order.matchOf(hit);
        if (place !== undefined && !order.isPast(match, place)) continue;
        found.matches.push(match);
        found.hits.push(hit);
        place = undefined;
      }
      if (hits.length < wanted || found.matches.length === size) return { ...found, first: found.first };
      after = hits[hits.length - 1].sort;
    }
  }

  /** The best match of each of the best groups. Each round leaves out the groups that are known. */
  async bestOfGroups(asked: Asked, size: number, groups: Groups): Promise<Found> {
    const order = new Order(this.request.sort, this.point.layout, asked.collated);
    const best = new Map<string, ShardMatch>();
    for (let first: SearchReply | undefined; ; ) {
      const wanted = Math.min(4 * (size - best.size) + 16, MOST_HITS);
      const selections = best.size === 0 ? asked.selections : [...asked.selections, groups.except(best.keys())];
      const body = { size: wanted, sort: order.clauses, script_fields: { group: { script: groups.script } } };
      const reply = await this.ask({ ...asked, selections, withSource: false }, body, first === undefined);
      first ??= reply;
      for (const hit of reply.hits.hits) {
        const name = hit.fields?.group[0] as string;
        if (best.size < size && !best.has(name)) best.set(name, { ...order.matchOf(hit), group: groups.keyOf(name) });
      }
      if (best.size === size || reply.hits.hits.length < wanted)
        return { first, matches: [...best.values()], hits: [] };
    }
  }

  private ask(
    { query, selections, scores, withSource, once }: Asked,
    body: Dsl,
    isFirst: boolean,
  ): Promise<SearchReply> {
    const post_filter = selections.length > 0 ? { bool: { filter: selections } } : undefined;
    const _source = withSource && this.point.layout.source;
    const whole = { query, post_filter, _source, ...body, ...(isFirst && once) };
    return this.point.search(whole, this.deadline, scores);
  }
}
