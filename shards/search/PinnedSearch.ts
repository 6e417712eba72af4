import type { SortKey } from '../../engine/search/Candidate.js';
import type { Statistics } from '../../engine/search/Statistics.js';
import { type CompiledRequest, sortOrderOf } from '../../grammar/CompiledRequest.js';
import type { Ranking } from '../../grammar/Nearest.js';
import type { Pin } from '../../grammar/Pin.js';
import type { Query } from '../../grammar/Query.js';
import {
  type Address,
  comparePlaces,
  type FetchedHit,
  type ShardAnswer,
  type ShardMatch,
  type ShardPage,
  type ShardReader,
  type ShardSearch,
  type StepOptions,
  type Tie,
} from '../Shard.js';
import { AnswerMerger } from './AnswerMerger.js';
import { forAllAggregations } from './forAllAggregations.js';

/** The key that leads the order: a document's place in `pin`, or for all the others the place after the last. */
const BY_PLACE = sortOrderOf('_pin');

/** What leads an address. */
const PINNED = 0;
const REST = 1;

/** A request with the order that `openSearch` gives its matches, and so its cursors. */
export function inPinnedOrder(request: CompiledRequest, pin: Pin | undefined): CompiledRequest {
  return pin === undefined ? request : { ...request, sort: [BY_PLACE, ...request.sort] };
}

export function openSearch(
  reader: ShardReader,
  request: CompiledRequest,
  pin: Pin | undefined,
  options: StepOptions,
): ShardSearch {
  return pin === undefined ? reader.search(request, options) : new PinnedSearch(reader, request, pin, options);
}

/**
 * One search for the pinned documents and one for the rest, merged as an alias merges two members. Both go through the
 * reader, so a document that it hides is as absent as one that was never written.
 */
class PinnedSearch implements ShardSearch {
  private readonly ordered: CompiledRequest;
  private readonly places: ReadonlyMap<SortKey, number>;
  private readonly searches: ShardSearch[] = [];

  constructor(
    reader: ShardReader,
    private readonly request: CompiledRequest,
    pin: Pin,
    private readonly options: StepOptions,
  ) {
    this.ordered = inPinnedOrder(request, pin);
    this.places = new Map(pin.ids.map((id, place) => [id, place]));
    const { query, selections, sort, distinct, nearest } = request;
    const ids: Query = { type: 'ids', values: pin.ids };
    const pinned: CompiledRequest = {
      ...request,
      // A document scores and is highlighted as it would be unpinned. If it lacks the words, it scores 0.
      query: { type: 'bool', should: [query], filter: [ids, ...pin.conditions] },
      // The first key tells the place, and with `distinct` the last tells the group.
      sort: ['_id', ...(sort.some(({ field }) => field === '_score') ? ['_score'] : [])]
        .map(sortOrderOf)
        .concat(distinct === undefined ? [] : sortOrderOf({ field: distinct, desc: false })),
      distinct: undefined,
      nearest: nearest && { ...nearest, stage: { ...(nearest.stage as Ranking), scoresOnly: true } },
    };
    const rest = { ...request, selections: [...selections, forAllAggregations({ type: 'bool', mustNot: [ids] })] };
    try {
      this.searches[REST] = reader.search(rest, options);
      this.searches[PINNED] = reader.search(pinned, { ...options, spread: undefined });
    } catch (error) {
      this.end(error);
      throw error;
    }
  }

  /** Both have the same words to score by. */
  async statistics(): Promise<Statistics> {
    return (await Promise.all(this.searches.map(async (search) => search.statistics())))[REST];
  }

  async query(statistics: Statistics, page: ShardPage): Promise<ShardAnswer> {
    const [pinned, rest] = await Promise.all([this.pinnedPage(statistics, page), this.restPage(statistics, page)]);
    const merger = new AnswerMerger(this.ordered, page, this.options.deadline);
    merger.add(rest);
    const lacking = new Set(rest.failures?.map(({ shard }) => shard));
    merger.add({ ...pinned, failures: pinned.failures?.filter(({ shard }) => !lacking.has(shard)) });
    return merger.finish();
  }

  async fetch(addresses: readonly Address[], statistics: Statistics): Promise<FetchedHit[]> {
    const fetched = await Promise.all(
      this.searches.map(async (search, number) => {
        const own = addresses.filter(([owner]) => owner === number).map((address) => address.slice(2));
        return (own.length === 0 ? [] : await search.fetch(own, statistics)).values();
      }),
    );
    return addresses.map(([owner, place]) => {
      const hit = fetched[owner as number].next().value as FetchedHit;
      if (owner === REST || hit.explanation === undefined) return hit;
      const description = `pinned as number ${(place as number) + 1}, whatever its score`;
      return { ...hit, explanation: { value: hit.explanation.value, description, details: [hit.explanation] } };
    });
  }

  end(error?: unknown): void {
    for (const search of this.searches) search?.end?.(error);
  }

  private async pinnedPage(statistics: Statistics, { past, reverse, hitsOnly }: ShardPage): Promise<ShardAnswer> {
    if (hitsOnly && !reverse && past?.keys[0] === this.places.size) return { matches: [], warnings: [] };
    const { sort, distinct } = this.request;
    const answer = await this.allPinned(statistics, hitsOnly);
    const matches = answer.matches.map(({ keys, tie, score, address }): ShardMatch => {
      const place = this.places.get(keys[0]) as number;
      const group = distinct === undefined ? undefined : keys.at(-1);
      return { keys: [place, ...sort.map(() => null)], tie, score, group, address: [PINNED, place, ...address] };
    });
    const direction = reverse ? -1 : 1;
    const compare = (a: ShardMatch, b: Pick<ShardMatch, 'keys' | 'tie'>): number =>
      direction * comparePlaces(this.ordered.sort, a, b);
    return {
      ...answer,
      matches: matches.filter((match) => !past || compare(match, { ...past, tie: past.tie as Tie }) > 0).sort(compare),
      groups: matches.map(({ group = null }) => group),
    };
  }

  /** In an alias, several members may have a document of one id. */
  private async allPinned(statistics: Statistics, hitsOnly: boolean | undefined): Promise<ShardAnswer> {
    for (let size = this.places.size + 1; ; size *= 2) {
      const answer = await this.searches[PINNED].query(statistics, { size, hitsOnly });
      if (answer.matches.length < size) return answer;
    }
  }

  private async restPage(statistics: Statistics, { size, past, reverse, hitsOnly }: ShardPage): Promise<ShardAnswer> {
    const place = this.places.size;
    const page: ShardPage = { size, reverse, hitsOnly };
    if (past?.keys[0] === place) page.past = { keys: past.keys.slice(1), tie: past.tie };
    else if (past !== undefined && reverse) page.size = 0;
    const answer = await this.searches[REST].query(statistics, page);
    const matches = answer.matches.map((match) => ({
      ...match,
      keys: [place, ...match.keys],
      address: [REST, place, ...match.address],
    }));
    return { ...answer, matches };
  }
}
