import type { Plugins } from '../engine/plugins/Plugins.js';
import type { Deadline } from '../engine/search/Deadline.js';
import type { Statistics } from '../engine/search/Statistics.js';
import type { TermPages } from '../engine/suggest/suggestTerms.js';
import type { CompiledRequest } from '../grammar/CompiledRequest.js';
import type { Query } from '../grammar/Query.js';
import type { SearchedSnapshot } from '../store/IndexSnapshot.js';
import {
  type Awaitable,
  type FieldInfo,
  type ReaderRecipe,
  type ShardReader,
  type ShardSearch,
  type StepOptions,
  type StoredDocument,
  type SuggestionRequest,
  scopesOf,
} from './Shard.js';

/** Lends one reader to several users, and releases it after the last. Its maker is the first user. */
export class SharedReader {
  private users = 1;

  constructor(readonly reader: ShardReader) {}

  /** A reader for one more user, who must release it. */
  lend(): ShardReader {
    this.users++;
    return new LentReader(this.reader, this);
  }

  release(): void {
    if (--this.users === 0) this.reader.release();
  }
}

/**
 * Passes everything on to `inner`, but for the release, which goes to `lender` once. A subclass that changes what is
 * read must change `recipe` and `without` too, or a worker or a narrower view would search without it.
 */
export class LentReader implements ShardReader {
  readonly name: string;
  readonly shardCount: number;
  readonly documentCount: number;
  readonly fields: ReadonlyMap<string, FieldInfo>;
  readonly maxPageSize: number | undefined;

  constructor(
    protected readonly inner: ShardReader,
    private lender: Pick<ShardReader, 'release'> | undefined,
  ) {
    this.name = inner.name;
    this.shardCount = inner.shardCount;
    this.documentCount = inner.documentCount;
    this.fields = inner.fields;
    this.maxPageSize = inner.maxPageSize;
  }

  get idField(): string | undefined {
    return this.inner.idField;
  }

  get plugins(): Plugins | undefined {
    return this.inner.plugins;
  }

  get localDocuments(): number | undefined {
    return this.inner.localDocuments;
  }

  search(request: CompiledRequest, options: StepOptions): ShardSearch {
    return this.inner.search(request, options);
  }

  documents(ids: readonly string[], deadline: Deadline): Awaitable<(StoredDocument | undefined)[]> {
    return this.inner.documents(ids, deadline);
  }

  suggestions(request: SuggestionRequest, deadline: Deadline): TermPages {
    return this.inner.suggestions(request, deadline);
  }

  without(fields: readonly string[]): ShardReader {
    return new LentReader(this.inner.without(fields), this);
  }

  async embed(field: string, text: string, deadline: Deadline): Promise<number[] | undefined> {
    return this.inner.embed?.(field, text, deadline);
  }

  keepAlive(ms: number): void {
    this.inner.keepAlive?.(ms);
  }

  scopes(): string[] {
    return scopesOf(this.inner);
  }

  recipe(snapshots: SearchedSnapshot[]): ReaderRecipe | undefined {
    return this.inner.recipe?.(snapshots);
  }

  disclose(statistics: Statistics, query: Query, deadline: Deadline): Awaitable<Statistics> {
    return this.inner.disclose?.(statistics, query, deadline) ?? statistics;
  }

  release(): void {
    this.lender?.release();
    this.lender = undefined;
  }
}
