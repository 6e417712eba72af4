import type { RequestMemory } from '../../engine/memory/RequestMemory.js';
import type { Plugins } from '../../engine/plugins/Plugins.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import type { TermPages } from '../../engine/suggest/suggestTerms.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import { allOf, andThen, within } from '../awaitable.js';
import { failureOf, MemberFailed } from '../memberFailure.js';
import { mixedIn } from '../mixedFields.js';
import {
  type Awaitable,
  type FieldInfo,
  type ReaderRecipe,
  type ShardFailure,
  type ShardReader,
  type ShardSearch,
  type StepOptions,
  type StoredDocument,
  type SuggestionRequest,
  scopesOf,
} from '../Shard.js';
import { TermQueue, takeSummed } from '../termPages.js';
import { inStep } from '../tracing.js';
import { AliasSearch } from './AliasSearch.js';
import { embedOnMembers } from './embedOnMembers.js';
import { checkSpacesAgree } from './memberVectors.js';
import { checkTypesAgree } from './mergedFields.js';
import type { Roster } from './Roster.js';

export interface AliasIdentity {
  name: string;
  plugins?: Plugins;
}

/** The members of an alias, each at one moment, as one reader. */
export class AliasReader implements ShardReader {
  readonly name: string;
  readonly shardCount: number;
  readonly documentCount: number;
  readonly localDocuments: number;
  readonly maxPageSize: number;
  readonly fields: ReadonlyMap<string, FieldInfo>;
  private readonly present: readonly ShardReader[];
  /** Top hits and `like` take several searches. A member that fails one is not waited for, or heard, in the next. */
  private forgiven: WeakMap<RequestMemory, Map<number, unknown>> | undefined;
  private released = false;

  /** It takes over the members, unless there is another way to `unpin` them. */
  constructor(
    private readonly alias: AliasIdentity,
    private readonly roster: Roster,
    private readonly failures: readonly ShardFailure[] = [],
    private readonly unpin?: () => void,
  ) {
    this.name = alias.name;
    this.present = roster.present;
    this.fields = roster.fields;
    this.shardCount = failures.reduce((sum, failure) => sum + failure.shardCount, roster.shardCount);
    this.documentCount = roster.documentCount;
    this.localDocuments = roster.localDocuments;
    this.maxPageSize = roster.maxPageSize;
  }

  get idField(): string | undefined {
    return this.present[0]?.idField;
  }

  get plugins(): Plugins | undefined {
    const all = [this.alias.plugins, ...this.roster.unlike.map((member) => member.plugins)];
    const useful = all.filter((plugins) => plugins !== undefined).filter(({ aggregations }) => aggregations.size > 0);
    if (useful.length <= 1) return useful[0];
    return {
      ...useful[0],
      aggregations: new Map(useful.toReversed().flatMap(({ aggregations }) => [...aggregations])),
    };
  }

  search(request: CompiledRequest, options: StepOptions): ShardSearch {
    if (!options.allowPartial) this.requireAll();
    const { roster } = this;
    checkTypesAgree(request, roster.unlike);
    checkSpacesAgree(request, roster.unlike);
    const mixed = mixedIn(this.fields);
    const forgiven = this.forgivenIn(options);
    const turnout = forgiven.size > 0 ? roster.everyone : roster.turnoutFor(request, mixed);
    return new AliasSearch(turnout, this.failures, request, options, mixed, forgiven);
  }

  documents(ids: readonly string[], deadline: Deadline): Awaitable<(StoredDocument | undefined)[]> {
    const answers = this.askAll('read', deadline, (member) => member.documents(ids, deadline));
    return andThen(answers, (found) => ids.map((_, i) => found.find((list) => list[i] !== undefined)?.[i]));
  }

  async *suggestions(request: SuggestionRequest, deadline: Deadline): TermPages {
    const queues = new Map(
      this.present.map((member) => [member, new TermQueue(member.suggestions(request, deadline))]),
    );
    for (;;) {
      await this.askAll('suggest', deadline, (member) => queues.get(member)?.fill());
      const page = takeSummed([...queues.values()]);
      if (page.length === 0) return;
      yield page;
    }
  }

  without(fields: readonly string[]): ShardReader {
    return new AliasReader(this.alias, this.roster.without(fields), this.failures, this.unpin);
  }

  embed(field: string, text: string, deadline: Deadline): Promise<number[] | undefined> {
    return embedOnMembers(this.present, field, text, deadline);
  }

  keepAlive(ms: number): void {
    for (const member of this.present) member.keepAlive?.(ms);
  }

  scopes(): string[] {
    return this.present.flatMap(scopesOf);
  }

  recipe(snapshots: SearchedSnapshot[]): ReaderRecipe | undefined {
    const members = this.roster.members.map((member) => member?.recipe?.(snapshots));
    return members.every((member) => member !== undefined) ? { kind: 'alias', name: this.name, members } : undefined;
  }

  release(): void {
    if (this.released) return;
    this.released = true;
    if (this.unpin) this.unpin();
    else for (const member of this.present) member.release();
  }

  private forgivenIn({ allowPartial, deadline }: StepOptions): Map<number, unknown> {
    const { request } = deadline.memory;
    if (!allowPartial || request === undefined) return new Map();
    this.forgiven ??= new WeakMap();
    const errors = this.forgiven.get(request) ?? new Map<number, unknown>();
    this.forgiven.set(request, errors);
    return errors;
  }

  private requireAll(): void {
    if (this.failures.length > 0) throw new MemberFailed(this.failures[0]);
  }

  private askAll<T>(step: string, deadline: Deadline, ask: (member: ShardReader) => Awaitable<T>): Awaitable<T[]> {
    this.requireAll();
    return allOf(
      this.present.map((member) => {
        const fail = async (error: unknown): Promise<never> => {
          throw new MemberFailed(failureOf(member, error), error);
        };
        try {
          const answer = inStep(step, member.name, () => ask(member));
          return answer instanceof Promise ? within(deadline, answer).catch(fail) : answer;
        } catch (error) {
          return fail(error);
        }
      }),
    );
  }
}
