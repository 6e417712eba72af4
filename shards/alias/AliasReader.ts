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
import { checkTypesAgree, mergedFields } from './mergedFields.js';

export interface AliasIdentity {
  name: string;
  plugins?: Plugins;
}

/** The members of an alias, each at one moment, as one reader. */
export class AliasReader implements ShardReader {
  readonly name: string;
  readonly shardCount: number = 0;
  readonly documentCount: number = 0;
  readonly localDocuments: number = 0;
  readonly maxPageSize: number = Number.POSITIVE_INFINITY;
  readonly fields: ReadonlyMap<string, FieldInfo>;
  private readonly present: ShardReader[];
  /** Top hits and `like` take several searches. A member that fails one is not waited for, or heard, in the next. */
  private forgiven: WeakMap<RequestMemory, Map<number, unknown>> | undefined;

  /** A member that could not be pinned leaves a gap, so that the others keep the numbers that cursors know them by. */
  constructor(
    private readonly alias: AliasIdentity,
    private readonly members: readonly (ShardReader | undefined)[],
    private readonly failures: readonly ShardFailure[] = [],
  ) {
    this.name = alias.name;
    this.present = members.filter((member) => member !== undefined);
    this.fields = mergedFields(this.present.map((member) => member.fields));
    for (const failure of failures) this.shardCount += failure.shardCount;
    for (const { shardCount, documentCount, localDocuments = 0, maxPageSize } of this.present) {
      this.shardCount += shardCount;
      this.documentCount += documentCount;
      this.localDocuments += localDocuments;
      this.maxPageSize = Math.min(this.maxPageSize, maxPageSize ?? this.maxPageSize);
    }
  }

  get idField(): string | undefined {
    return this.present[0]?.idField;
  }

  get plugins(): Plugins | undefined {
    const all = [this.alias.plugins, ...this.present.map((member) => member.plugins)];
    const useful = all.filter((plugins) => plugins !== undefined).filter(({ aggregations }) => aggregations.size > 0);
    if (useful.length <= 1) return useful[0];
    return {
      ...useful[0],
      aggregations: new Map(useful.toReversed().flatMap(({ aggregations }) => [...aggregations])),
    };
  }

  search(request: CompiledRequest, options: StepOptions): ShardSearch {
    if (!options.allowPartial) this.requireAll();
    checkTypesAgree(request, this.present);
    checkSpacesAgree(request, this.present);
    return new AliasSearch(
      this.members,
      this.failures,
      request,
      options,
      mixedIn(this.fields),
      this.forgivenIn(options),
    );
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
    const members = this.members.map((member) => member?.without(fields));
    return new AliasReader(this.alias, members, this.failures);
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
    const members = this.members.map((member) => member?.recipe?.(snapshots));
    return members.every((member) => member !== undefined) ? { kind: 'alias', name: this.name, members } : undefined;
  }

  release(): void {
    for (const member of this.present) member.release();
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
