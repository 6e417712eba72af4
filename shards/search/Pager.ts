import type { Statistics } from '../../engine/search/Statistics.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { andThen } from '../awaitable.js';
import {
  type Awaitable,
  comparePlaces,
  type Place,
  type ShardAnswer,
  type ShardMatch,
  type ShardSearch,
} from '../Shard.js';

/** One page of matches, in the order of the sort. */
export interface MatchPage {
  answer: ShardAnswer;
  matches: ShardMatch[];
  hasNextPage: boolean;
  hasPreviousPage: boolean;
}

const FIRST_GROUPS = 256;

function withoutHits(answer: ShardAnswer): MatchPage {
  return { answer, matches: [], hasNextPage: false, hasPreviousPage: false };
}

/** Turns `offset`, `limit` and a cursor into what the query step is asked, and its answer into a page. */
export class Pager {
  /** Going `backwards` without a cursor starts from the end. */
  constructor(
    private readonly request: CompiledRequest,
    private readonly cursor: Place | undefined,
    private readonly backwards: boolean,
  ) {}

  read(search: ShardSearch, statistics: Statistics): Awaitable<MatchPage> {
    const { request, cursor } = this;
    if (request.stats !== undefined) return andThen(search.query(statistics, { size: 0 }), withoutHits);
    // One match more than the page tells whether another follows, unless the total does.
    const size = request.offset + request.limit + (request.count && cursor === undefined ? 0 : 1);
    let answer: Awaitable<ShardAnswer>;
    if (cursor === undefined && !this.backwards) answer = search.query(statistics, { size });
    else if (request.distinct !== undefined) answer = this.groupsPast(cursor, search, statistics, size);
    else
      answer = search.query(statistics, {
        size,
        past: cursor && { keys: cursor.keys, tie: cursor.tie },
        reverse: this.backwards,
      });
    return andThen(answer, (found) => this.cut(found));
  }

  private cut(answer: ShardAnswer): MatchPage {
    const { offset, limit, count } = this.request;
    const known = answer.matches.length;
    const matches = answer.matches.slice(offset, offset + limit);
    const available = count && this.cursor === undefined ? (answer.groups?.length ?? answer.total ?? known) : known;
    const ahead = available > offset + limit;
    const behind = this.cursor !== undefined || (offset > 0 && available > 0);
    return this.backwards
      ? { answer, matches: matches.reverse(), hasNextPage: behind, hasPreviousPage: ahead }
      : { answer, matches, hasNextPage: ahead, hasPreviousPage: behind };
  }

  /**
   * A group's best hit may lie before the cursor on one shard while another shard has a worse one after it, so no
   * shard can page groups by itself. This asks for ever more of the best groups until they reach past the cursor.
   */
  private async groupsPast(
    cursor: Place | undefined,
    search: ShardSearch,
    statistics: Statistics,
    size: number,
  ): Promise<ShardAnswer> {
    const side = (match: ShardMatch): number => (cursor ? comparePlaces(this.request.sort, match, cursor) : -1);
    let first: ShardAnswer | undefined;
    for (let depth = FIRST_GROUPS + size; ; depth *= 4) {
      const answer = await search.query(statistics, { size: depth, hitsOnly: first !== undefined });
      // Totals from before a member was lost would not fit the matches.
      if (first !== undefined && first.failures?.length !== answer.failures?.length) {
        return this.groupsPast(cursor, search, statistics, size);
      }
      first ??= answer;
      const after = answer.matches.filter((match) => side(match) > 0);
      if (answer.matches.length === depth && after.length < (this.backwards ? 1 : size)) continue;
      const passed = this.backwards ? answer.matches.filter((match) => side(match) < 0).reverse() : after;
      return { ...first, matches: passed.slice(0, size) };
    }
  }
}
