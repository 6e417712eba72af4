import type { PartialAggregations } from '../../engine/aggregations/PartialAggregation.js';
import { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { StepDeadline } from '../deadlines.js';
import { WrongGuess } from '../Guesses.js';
import type { Address, ShardReader, ShardSearch } from '../Shard.js';
import { placeSearch } from '../threads/placeSearch.js';
import {
  type Calls,
  REMEMBERED_PAGES,
  type Results,
  statisticsFromWire,
  statisticsToWire,
  type WireStatistics,
} from './protocol.js';
import { keysToWire } from './wireFields.js';

/** The caller asked for a pin, a search or a page that is not here, or is not its own. */
export class Expired extends CallaError {
  constructor() {
    super('NOT_FOUND', 'The snapshot has expired. Search again.');
  }
}

/** One search that another gateway runs here, kept from step to step. */
export class ServedSearch {
  private readonly cancellation = new AbortController();
  /** Each step arrives with its own time, and on its own connection. */
  private readonly deadline = new StepDeadline(new Deadline(Infinity, this.cancellation.signal));
  private failure: unknown;
  private readonly search: ShardSearch;
  private readonly pages = new Map<number, Address[]>();

  constructor(
    private readonly reader: ShardReader,
    readonly request: CompiledRequest,
    allowPartial: boolean,
  ) {
    const { spread } = placeSearch(reader, () => request);
    this.search = reader.search(request, { deadline: this.deadline, allowPartial, spread });
  }

  statistics(deadline: Deadline): Promise<Results['statistics']> {
    return this.within(deadline, async () => ({ statistics: await this.ownStatistics(deadline) }));
  }

  query(call: Calls['query'], deadline: Deadline): Promise<Results['query']> {
    if (call.page.past !== undefined && call.page.past.keys.length !== this.request.sort.length) {
      throw new CallaError('BAD_CURSOR', 'The cursor is of another sort. Start again from the first page.');
    }
    return this.within(deadline, async () => {
      const { guessed } = call;
      if (guessed !== undefined && guessed !== JSON.stringify(await this.ownStatistics(deadline)))
        throw new WrongGuess();
      const statistics = statisticsFromWire(call.statistics);
      const answer = await this.search.query(statistics, call.page);
      const addresses = answer.matches.map((match) => match.address);
      this.pages.set(call.pageNumber, addresses);
      if (this.pages.size > REMEMBERED_PAGES) this.pages.delete(Math.min(...this.pages.keys()));
      const { total, maxScore, groups, table, warnings, failures } = answer;
      return {
        total,
        maxScore,
        groups,
        table,
        warnings,
        failures,
        aggregations:
          answer.aggregations &&
          keysToWire(answer.aggregations as PartialAggregations, this.request.aggregations ?? {}, this.reader.fields),
        matches: answer.matches.map(({ keys, tie, score, group }) => ({ keys, tie, score, group })),
        hits: call.prefetch && addresses.length > 0 ? await this.search.fetch(addresses, statistics) : undefined,
      };
    });
  }

  fetch(call: Calls['fetch'], deadline: Deadline): Promise<Results['fetch']> {
    const addresses = call.places.map(([page, rank]) => this.pages.get(page)?.[rank]);
    if (!addresses.every((address) => address !== undefined)) throw new Expired();
    return this.within(deadline, async () => ({
      hits: await this.search.fetch(addresses, statisticsFromWire(call.statistics)),
    }));
  }

  end(): void {
    this.search.end?.(this.failure);
  }

  private async ownStatistics(deadline: Deadline): Promise<WireStatistics> {
    const found = await this.search.statistics();
    return statisticsToWire((await this.reader.disclose?.(found, this.request.query, deadline)) ?? found);
  }

  private async within<T>(deadline: Deadline, work: () => Promise<T>): Promise<T> {
    const cancel = () => this.cancellation.abort();
    this.deadline.renew(deadline.remainingMs);
    this.deadline.memory.moveTo(deadline.memory.request);
    deadline.signal?.addEventListener('abort', cancel);
    try {
      deadline.check();
      return await work();
    } catch (error) {
      this.failure = error;
      throw error;
    } finally {
      deadline.signal?.removeEventListener('abort', cancel);
    }
  }
}
