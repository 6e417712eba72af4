import { isDeepStrictEqual } from 'node:util';
import type { PartialAggregations } from '../../engine/aggregations/PartialAggregation.js';
import type { Statistics } from '../../engine/search/Statistics.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { type Guess, type Guesses, WrongGuess } from '../Guesses.js';
import type { Address, Awaitable, FetchedHit, ShardAnswer, ShardPage, ShardSearch, StepOptions } from '../Shard.js';
import { requireAbilities, withinAbilities } from './abilities.js';
import type { Wait } from './Endpoint.js';
import { EndpointFault } from './EndpointFault.js';
import {
  type Calls,
  type Hidings,
  type PagePosition,
  REMEMBERED_PAGES,
  type Results,
  type SearchCall,
  statisticsFromWire,
  statisticsToWire,
  type WireStatistics,
} from './protocol.js';
import type { RemotePin } from './RemotePin.js';
import type { RemoteSnapshot } from './RemoteSnapshot.js';
import { restoreSums } from './restoreSums.js';
import { keysFromWire } from './wireFields.js';

/** Up to this many matches, reading the losers' documents too costs less than another round trip. */
const PREFETCHED_MATCHES = 32;

type PageCall = Omit<Calls['query'], keyof SearchCall>;
type Session = { pin: RemotePin; search: number };

/**
 * One search at another gateway. It remembers what it has been told, so that after a failover it can ask the next
 * endpoint the same and go on only if the answers agree.
 */
export class RemoteSearch implements ShardSearch {
  private session: Session | undefined;
  private told: WireStatistics | undefined;
  /** Statistics that were given as the member's, and that it has yet to confirm. */
  private guessed: { guess: Guess; json: string } | undefined;
  private key: string | undefined;
  private readonly pages = new Map<number, { call: PageCall; answer: Results['query'] }>();
  private pageCount = 0;
  private readonly warnings = new Set<string>();

  constructor(
    private readonly snapshot: RemoteSnapshot,
    private readonly request: CompiledRequest,
    private readonly options: StepOptions,
    private readonly hidings: Hidings['hidings'],
    private readonly guesses: Guesses | undefined,
  ) {}

  statistics(): Awaitable<Statistics> {
    const { guesses, snapshot } = this;
    const json = guesses?.ofStatistics ? snapshot.statistics.guess(this.statisticsKey) : undefined;
    if (guesses !== undefined && json !== undefined) {
      this.guessed = { guess: guesses.make(), json };
      return statisticsFromWire(JSON.parse(json));
    }
    return this.step(async (pin, wait) => {
      this.told = (await this.call(pin, 'statistics', {}, wait)).statistics;
      return statisticsFromWire(this.told);
    });
  }

  async query(statistics: Statistics, page: ShardPage): Promise<ShardAnswer> {
    const { highlight, explain, locations, offset } = this.request;
    const { size, past, reverse, minScore, hitsOnly } = page;
    const call: PageCall = {
      statistics: statisticsToWire(statistics),
      page: { size, past, reverse, minScore: Number.isFinite(minScore) ? minScore : undefined, hitsOnly },
      pageNumber: this.pageCount++,
      prefetch: size <= PREFETCHED_MATCHES && offset === 0 && !highlight && !explain && !locations,
    };
    // Only statistics that lead to a query are worth guessing, since only a query checks them.
    if (this.told && call.pageNumber === 0)
      this.snapshot.statistics.learn(this.statisticsKey, JSON.stringify(this.told));
    const answer = await this.step(async (pin, wait) => {
      const answer = await (this.guessed
        ? this.queryOnGuess(pin, call, wait, this.guessed)
        : this.call(pin, 'query', call, wait));
      if (!Array.isArray(answer.matches)) throw new EndpointFault('its answer has no matches in it');
      const { aggregations = {}, stats } = this.request;
      if (stats && !page.hitsOnly && !answer.table) throw new EndpointFault('its answer has no table in it');
      answer.aggregations &&= keysFromWire(
        answer.aggregations as PartialAggregations,
        aggregations,
        pin.description.fields,
      );
      restoreSums(aggregations, (answer.aggregations ?? {}) as PartialAggregations);
      this.snapshot.firstUsed ??= pin;
      if (this.snapshot.firstUsed !== pin && this.pages.size === 0) this.warnOfMove(pin);
      return answer;
    });
    this.pages.set(call.pageNumber, { call, answer });
    this.pages.delete(call.pageNumber - REMEMBERED_PAGES);
    const { total, maxScore, groups, aggregations, table, failures } = answer;
    const matches = answer.matches.map(({ keys, tie, score, group }, rank) => ({
      keys,
      tie,
      score,
      group,
      address: [call.pageNumber, rank],
    }));
    return {
      matches,
      total,
      maxScore,
      groups,
      aggregations,
      table,
      warnings: [...answer.warnings, ...this.warnings],
      failures,
    };
  }

  async fetch(addresses: readonly Address[], statistics: Statistics): Promise<FetchedHit[]> {
    const places = addresses as PagePosition[];
    const prefetched = places.map(([page, rank]) => this.pages.get(page)?.answer.hits?.[rank]);
    if (prefetched.every((hit) => hit !== undefined)) return prefetched;
    return this.step(async (pin, wait) => {
      const { hits } = await this.call(pin, 'fetch', { statistics: statisticsToWire(statistics), places }, wait);
      if (hits?.length !== places.length) throw new EndpointFault('it gave the wrong number of hits');
      return hits;
    });
  }

  /** No answer depends on this being all that decides the statistics. */
  private get statisticsKey(): string {
    const { query, searchFields } = this.request;
    this.key ??= JSON.stringify([query, searchFields, this.hidings]);
    return this.key;
  }

  private async queryOnGuess(
    pin: RemotePin,
    call: PageCall,
    wait: Wait,
    { guess, json }: { guess: Guess; json: string },
  ): Promise<Results['query']> {
    guess.ask();
    try {
      // After a failover, the gateway may be one that cannot check it.
      if (pin.description.layout === undefined) throw new WrongGuess();
      const answer = await this.call(pin, 'query', { guessed: json, ...call }, wait);
      guess.settle(true);
      this.guessed = undefined;
      this.told = JSON.parse(json);
      return answer;
    } catch (error) {
      if (error instanceof WrongGuess) {
        guess.settle(false);
        this.snapshot.statistics.noteChange();
      }
      throw error;
    }
  }

  private step<T>(work: (pin: RemotePin, wait: Wait) => Promise<T>): Promise<T> {
    return this.snapshot.onPin(this.options.deadline, async (pin, wait) => {
      try {
        if (this.session?.pin !== pin) await this.catchUp(pin, wait);
        return await work(pin, wait);
      } catch (error) {
        this.session = undefined;
        throw error;
      }
    });
  }

  /** Repeats on `pin` the steps taken so far, if any. */
  private async catchUp(pin: RemotePin, wait: Wait): Promise<void> {
    if (this.told !== undefined) {
      const { statistics } = await this.call(pin, 'statistics', {}, wait);
      if (!isDeepStrictEqual(statisticsFromWire(statistics), statisticsFromWire(this.told))) this.warnOfMove(pin);
    }
    for (const { call, answer } of this.pages.values()) {
      const again = await this.call(pin, 'query', { ...call, prefetch: false }, wait);
      if (again.total !== answer.total || !isDeepStrictEqual(again.matches, answer.matches)) {
        throw new EndpointFault('it holds other documents than the search began on. Search again');
      }
    }
  }

  private call<S extends 'statistics' | 'query' | 'fetch'>(
    pin: RemotePin,
    step: S,
    details: Omit<Calls[S], keyof SearchCall>,
    wait: Wait,
  ): Promise<Results[S]> {
    let start: SearchCall['start'];
    if (this.session?.pin !== pin) {
      requireAbilities(this.snapshot.name, pin, this.request, this.hidings);
      this.session = { pin, search: this.snapshot.nextSearchNumber() };
      start = {
        request: withinAbilities(this.request, pin),
        allowPartial: this.options.allowPartial,
        hidings: this.hidings,
      };
    }
    return pin.call(step, { search: this.session.search, start, ...details } as Omit<Calls[S], 'pin'>, wait);
  }

  private warnOfMove({ endpoint }: RemotePin): void {
    this.warnings.add(
      `"${this.snapshot.name}" lost its snapshot and went on with a new one at ${endpoint.origin}, ` +
        'whose documents may differ.',
    );
  }
}
