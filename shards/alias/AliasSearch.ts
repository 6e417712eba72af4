import type { PartialAggregations } from '../../engine/aggregations/PartialAggregation.js';
import { type Statistics, sumStatistics } from '../../engine/search/Statistics.js';
import type { PartialTable } from '../../engine/stats/PartialTable.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { allOf, andThen, within } from '../awaitable.js';
import { MemberClock } from '../deadlines.js';
import { failureOf, isDeclined, MemberFailed, MemberLost } from '../memberFailure.js';
import { inOwnNames } from '../mixedFields.js';
import type {
  Address,
  Awaitable,
  FetchedHit,
  ShardAnswer,
  ShardFailure,
  ShardMatch,
  ShardPage,
  ShardSearch,
  StepOptions,
} from '../Shard.js';
import { AnswerMerger } from '../search/AnswerMerger.js';
import { tracedSearch } from '../tracing.js';
import type { Seat, SkippedMembers, Turnout } from './AlikeMembers.js';
import { withOwnNeighbours } from './memberVectors.js';
import { spellGroups, spellKeys } from './mergedFields.js';

interface Member extends Seat {
  search?: ShardSearch;
  failed?: { error: unknown };
}

/** The three steps of a search, each put to all members at once. A member that fails is asked nothing more. */
export class AliasSearch implements ShardSearch {
  private readonly members: Member[];
  private skipped: readonly SkippedMembers[];
  private readonly failures: ShardFailure[];
  private readonly clock: MemberClock;
  private readonly memberOptions: StepOptions;

  constructor(
    { asked, skipped }: Turnout,
    pinFailures: readonly ShardFailure[],
    private readonly request: CompiledRequest,
    private readonly options: StepOptions,
    private readonly mixed: ReadonlyMap<string, unknown>,
    /** By member: the errors that this and the other searches for the same answer have forgiven. */
    private readonly forgiven: Map<number, unknown>,
  ) {
    this.members = asked.map(memberAt);
    this.skipped = skipped;
    this.failures = [...pinFailures];
    this.clock = new MemberClock(options.deadline, options.allowPartial);
    this.memberOptions = { deadline: this.clock.deadline, allowPartial: options.allowPartial, spread: options.spread };
  }

  statistics(): Awaitable<Statistics> {
    const parts: Statistics[] = [];
    const asked = this.askStatistics(this.members, parts);
    const counted = andThen(asked, () => allOf(this.skipped.map((skipped) => this.countIn(skipped, parts))));
    return andThen(counted, () => sumStatistics(parts));
  }

  query(statistics: Statistics, page: ShardPage): Awaitable<ShardAnswer> {
    const merger = new AnswerMerger(this.request, page, this.options.deadline);
    const askQuery = (members: readonly Member[]): Awaitable<void> =>
      this.ask(
        members,
        (search, number) => search.query(statistics, pageFor(number, page, merger.minScore)),
        (answer, number) => {
          if (this.mixed.size > 0) this.spellMixed(answer, number);
          merger.add(answer, (match) => ofMember(number, match));
        },
      );
    const asked = andThen(askQuery(this.members), () =>
      this.lostSpeaker() ? askQuery(this.skipped.flatMap((skipped) => this.recall(skipped))) : undefined,
    );
    return andThen(
      andThen(asked, () => merger.finish()),
      (answer) => {
        if (this.failures.length > 0) answer.failures = [...this.failures, ...(answer.failures ?? [])];
        return answer;
      },
    );
  }

  fetch(addresses: readonly Address[], statistics: Statistics): Awaitable<FetchedHit[]> {
    const wanted = new Map<unknown, { places: number[]; addresses: Address[] }>();
    addresses.forEach((address, place) => {
      const batch = wanted.get(address[0]) ?? { places: [], addresses: [] };
      batch.places.push(place);
      batch.addresses.push(address.slice(1));
      wanted.set(address[0], batch);
    });
    const holders = this.members.filter((member) => wanted.has(member.number));
    if (holders.length < wanted.size) throw new CallaError('BAD_QUERY', 'An address names no member of the alias.');
    const hits: FetchedHit[] = new Array(addresses.length);
    const asked = this.ask(
      holders,
      (search, number) => search.fetch(wanted.get(number)?.addresses ?? [], statistics),
      (fetched, number) =>
        wanted.get(number)?.places.forEach((place, i) => {
          hits[place] = fetched[i];
        }),
    );
    return andThen(asked, () => {
      const lost = holders.find((member) => member.failed !== undefined);
      if (lost !== undefined) throw new MemberLost(failureOf(lost.reader, lost.failed?.error), lost.failed?.error);
      return hits;
    });
  }

  end(error?: unknown): void {
    for (const { search, failed } of this.members) search?.end?.(failed?.error ?? error);
  }

  private askStatistics(members: readonly Member[], parts: Statistics[]): Awaitable<void> {
    return this.ask(
      members,
      (search) => search.statistics(),
      (part) => parts.push(part),
    );
  }

  /** If that fails, they are asked one by one after all, which finds the one to blame. */
  private countIn(skipped: SkippedMembers, parts: Statistics[]): Awaitable<void> {
    const askEach = (): Awaitable<void> => this.askStatistics(this.recall(skipped), parts);
    try {
      const part = skipped.statistics(this.options.deadline);
      if (part instanceof Promise) return part.then((later) => void parts.push(later), askEach);
      parts.push(part);
    } catch {
      return askEach();
    }
  }

  /** Whether a member has failed that may have been the one to give the warnings of the skipped. */
  private lostSpeaker(): boolean {
    return this.skipped.length > 0 && this.members.some(({ failed, reader }) => failed && reader.localSnapshot);
  }

  /** Has skipped members take part from now on. */
  private recall(skipped: SkippedMembers): Member[] {
    const members = skipped.seats.map(memberAt);
    this.skipped = this.skipped.filter((other) => other !== skipped);
    this.members.push(...members);
    this.members.sort((a, b) => a.number - b.number);
    return members;
  }

  private spellMixed({ aggregations, table }: ShardAnswer, number: number): void {
    const { request, mixed } = this;
    const { fields } = (this.members.find((member) => member.number === number) as Member).reader;
    if (aggregations) spellKeys(request.aggregations ?? {}, aggregations as PartialAggregations, fields, mixed);
    if (request.stats && table) spellGroups(request.stats, table as PartialTable, fields, mixed);
  }

  /** Runs one step. What a member answers at once is taken before the next is asked; the rest, in member order. */
  private ask<T>(
    members: readonly Member[],
    step: (search: ShardSearch, number: number) => Awaitable<T>,
    take: (value: T, number: number) => void,
  ): Awaitable<void> {
    this.clock.startStep();
    const later: Promise<(() => void) | undefined>[] = [];
    for (const member of members) {
      if (member.failed !== undefined) continue;
      try {
        if (member.search === undefined && this.forgiven.has(member.number)) throw this.forgiven.get(member.number);
        member.search ??= tracedSearch(
          member.reader.search(
            inOwnNames(withOwnNeighbours(this.request, member.number, member.reader), member.reader.fields, this.mixed),
            this.memberOptions,
          ),
          member.reader.name,
        );
        const value = step(member.search, member.number);
        if (value instanceof Promise) {
          const taking = within(this.clock.deadline, value).then(
            (arrived) => () => take(arrived, member.number),
            (error) => this.fail(member, error),
          );
          // If a later member throws, nobody is left to wait for this one.
          taking.catch(() => {});
          later.push(taking);
        } else take(value, member.number);
      } catch (error) {
        this.fail(member, error);
      }
    }
    return andThen(allOf(later), (takings) => {
      for (const taking of takings) taking?.();
    });
  }

  private fail(member: Member, error: unknown): undefined {
    if (error instanceof MemberLost) throw error;
    const { allowPartial } = this.memberOptions;
    // Local members share one thread, so the one at work when time ran out is no more to blame than the others.
    const timedOut = error instanceof CallaError && error.code === 'TIMEOUT';
    if (timedOut && !allowPartial && member.search?.local) throw error;
    const failure = failureOf(member.reader, error);
    member.failed = { error };
    const noneLeft = this.skipped.length === 0 && this.members.every(({ failed }) => failed !== undefined);
    if (!allowPartial || noneLeft) throw new MemberFailed(failure, error);
    this.failures.push(failure);
    if (!isDeclined(error)) this.forgiven.set(member.number, error);
    return undefined;
  }

  get local(): boolean {
    return this.members.every(({ search }) => search === undefined || search.local);
  }
}

function memberAt({ number, reader }: Seat): Member {
  return { number, reader, search: undefined, failed: undefined };
}

function pageFor(
  number: number,
  { size, past, reverse, hitsOnly }: ShardPage,
  minScore: number | undefined,
): ShardPage {
  if (past === undefined || typeof past.tie === 'string') return { size, past, reverse, minScore, hitsOnly };
  const owner = Number(past.tie[0]);
  const comesLater = reverse ? number < owner : number > owner;
  const tie = number === owner ? past.tie.slice(1) : comesLater ? 'all' : 'none';
  return { size, past: { keys: past.keys, tie }, reverse, minScore, hitsOnly };
}

function ofMember(number: number, { keys, tie, score, group, address }: ShardMatch): ShardMatch {
  return { keys, tie: ledBy(number, tie), score, group, address: ledBy(number, address) };
}

/** A local member's ties and addresses are short, and a literal is several times quicker than a spread. */
function ledBy(number: number, items: Address): Address {
  if (items.length === 1) return [number, items[0]];
  return items.length === 2 ? [number, items[0], items[1]] : [number, ...items];
}
