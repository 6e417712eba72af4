import { pageCache } from '../../engine/kernels/pageCache.js';
import type { Schema } from '../../engine/schema/Schema.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Query } from '../../grammar/Query.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { Document } from '../../grammar/SearchResult.js';
import { warnOfUnknownOptions } from '../../grammar/unknownOptions.js';
import { Backlog } from '../../store/Backlog.js';
import { lineageOf } from '../../store/commit/CommitFile.js';
import type { Lineage } from '../../store/commit/Lineage.js';
import { IndexContainers } from '../../store/containers/IndexContainers.js';
import type { BackupOptions } from '../../store/copies/CopyOptions.js';
import type { Directory } from '../../store/directory/Directory.js';
import { MemoryFile } from '../../store/directory/readableFiles.js';
import type { IndexLocation } from '../../store/IndexLocation.js';
import type { IndexOptions } from '../../store/IndexOptions.js';
import type { IndexSnapshot } from '../../store/IndexSnapshot.js';
import { listTerms, TERM_FILTER, type TermCount, type TermFilter } from '../../store/listTerms.js';
import type { ReindexOptions, ReindexReport } from '../../store/load/LoadOptions.js';
import { type ChangeListener, closedIndex, type SnapshotManager } from '../../store/SnapshotManager.js';
import { type BackupReport, backupIndex } from '../../store/upkeep/backupIndex.js';
import { type CommitSummary, summarizeCommits } from '../../store/upkeep/listSnapshots.js';
import {
  captureBatch,
  captureByQuery,
  type Id,
  type Item,
  type MergeOptions,
  type Operation,
  type Outcome,
  type UpdatedFields,
  type WriteOptions,
  type WriteResult,
} from '../../store/Write.js';
import type { Writer } from '../../store/writer/Writer.js';
import { Searchable } from '../Searchable.js';
import { LocalReader } from './LocalReader.js';

const DEFAULT_REFRESH_MS = 200;

/** Bytes in use. */
export interface MemoryUse {
  /** Pages of segment files. The cache is shared by all indexes of this thread. */
  cache: number;
  /** Segments that are held whole: the small ones, and all those of an index in memory. */
  segments: number;
  deletions: number;
}

/** An index of one or more shards, to search and to write. `openIndex` makes one. */
export class Index<Doc = Document> extends Searchable<Doc> {
  readonly name: string;
  /** Application data that is kept, and committed, beside the documents. */
  readonly containers: IndexContainers;
  private writer: Promise<Writer> | undefined;
  private readonly backlog: Backlog;
  private closing: Promise<void> | undefined;
  private readonly closed = new AbortController();
  /** The end of every reindexing so far. It never fails. */
  private reindexed: Promise<unknown> | undefined;
  private readonly follower: NodeJS.Timeout | undefined;

  /** @internal */
  constructor(
    private readonly manager: SnapshotManager,
    private readonly options: IndexOptions,
    private readonly closeDirectory: () => void,
    writer?: Writer,
  ) {
    super(manager.context.limits);
    this.name = manager.context.name;
    this.writer = writer && Promise.resolve(writer);
    this.backlog = new Backlog(this.name, options.backlogBytes);
    this.containers = new IndexContainers(
      () => this.snapshot.containers,
      (changes) => this.write(JSON.stringify(changes).length, (writer) => writer.changeContainers(changes)),
    );
    const { refreshMs = DEFAULT_REFRESH_MS, idleMs } = options;
    const othersMayWrite = !manager.directory.readOnly && (writer === undefined || idleMs !== undefined);
    if (othersMayWrite && refreshMs > 0) this.follower = setInterval(() => this.follow(), refreshMs).unref();
  }

  /** @internal The newest snapshot. To use it past this turn of the event loop, retain it. */
  get snapshot(): IndexSnapshot {
    return this.manager.snapshot;
  }

  /** With the fields that were mapped dynamically. */
  get schema(): Schema {
    return structuredClone(this.snapshot.mapping.schema);
  }

  get documentCount(): number {
    return this.snapshot.documentCount;
  }

  get shardCount(): number {
    return this.snapshot.shards.length;
  }

  /** @internal */
  get directory(): Directory {
    return this.manager.directory;
  }

  /** @internal That of the last commit. */
  get lineage(): Lineage | undefined {
    return this.manager.commits && lineageOf(this.manager.commits);
  }

  get readOnly(): boolean {
    return Boolean(this.options.readOnly || this.directory.readOnly);
  }

  /** @internal As of its last refresh. */
  get isFollower(): boolean {
    return this.manager.isFollower;
  }

  /** @internal True while it does not hold the writer's lock. */
  get idle(): boolean {
    return !this.manager.owned;
  }

  /** @internal How many files it holds open. */
  get openFiles(): number {
    return this.manager.openFiles;
  }

  /** @internal */
  pin(): LocalReader {
    return new LocalReader(this.snapshot.retain());
  }

  /** @internal */
  peek(): IndexSnapshot | undefined {
    return this.manager.sound;
  }

  /** Adds documents, or replaces those with the same ids. */
  put(documents: Doc | readonly Doc[], options?: WriteOptions): Promise<WriteResult> {
    return this.batch(
      listOf(documents).map((put) => ({ put })),
      options,
    );
  }

  /** Adds documents whose ids are known to be new, and so spares looking them up. */
  insert(documents: Doc | readonly Doc[], options?: WriteOptions): Promise<WriteResult> {
    return this.batch(
      listOf(documents).map((insert) => ({ insert })),
      options,
    );
  }

  /** Merges fields into a document. Refused if the schema has an unstored field, whose value would be lost. */
  update(id: Id, fields: Partial<Doc>, options?: WriteOptions): Promise<WriteResult>;
  /** A dotted name sets one member or element. */
  update(id: Id, fields: UpdatedFields<Doc>, options?: WriteOptions): Promise<WriteResult>;
  update(id: Id, fields: Partial<Doc>, options?: WriteOptions): Promise<WriteResult> {
    return this.batch([{ update: id, fields }], options);
  }

  delete(ids: Id | readonly Id[], options?: WriteOptions): Promise<WriteResult> {
    return this.batch(
      listOf(ids).map((id) => ({ delete: id })),
      options,
    );
  }

  /** All or nothing, across all shards; the last word on an id wins. Resolves once it is durable. */
  async batch(operations: readonly Operation<Doc>[], options: WriteOptions = {}): Promise<WriteResult> {
    const batch = captureBatch(operations, options, this.containers);
    return this.write(batch.bytes, (writer) => writer.write(batch));
  }

  /** @internal As `batch`, but an item that is refused leaves the others to be written. */
  async writeEach(items: readonly Item[], options: WriteOptions = {}): Promise<Outcome[]> {
    const batch = captureBatch(items, options, this.containers);
    return this.write(batch.bytes, (writer) => writer.writeEach(batch));
  }

  /** Deletes what a search would match: given as LQL, a request or a query tree. */
  async deleteByQuery(request: string | SearchRequest | Query, options: WriteOptions = {}): Promise<WriteResult> {
    const [condition, batch] = captureByQuery(request, [], options, this.containers);
    return this.write(0, (writer) => writer.deleteByQuery(condition, batch));
  }

  /** Merges fields into what a search would match, all or nothing. Other writes wait for it. */
  async updateByQuery(
    request: string | SearchRequest | Query,
    fields: UpdatedFields<Doc>,
    options: WriteOptions = {},
  ): Promise<WriteResult> {
    const [condition, batch] = captureByQuery(request, [fields], options, this.containers);
    return this.write(batch.bytes, (writer) => writer.updateByQuery(condition, batch));
  }

  /**
   * Builds the index again from its stored documents, by another schema or in other shards, and swaps it in at once.
   * Searches and writes go on meanwhile. Ids and order stay. Closing the index cancels it.
   */
  async reindex(options: ReindexOptions = {}): Promise<ReindexReport> {
    const report = this.withWriter(async (writer) => {
      const { runReindex } = await import('../../store/load/runReindex.js');
      return runReindex(this.manager, writer, options, this.closed.signal);
    });
    this.reindexed = Promise.allSettled([this.reindexed, report]).then(() => {});
    return report;
  }

  /** Adds fields, and changes synonyms or default fields. What would need reindexing is refused. */
  updateSchema(changes: Schema): Promise<void> {
    return this.withWriter((writer) => writer.updateSchema(changes));
  }

  /** Resolves once every earlier write is durable. */
  async flush(): Promise<void> {
    if (this.writer !== undefined) await this.withWriter((writer) => writer.flush());
  }

  /** Merges each shard into one segment without deleted documents. Searches and writes go on meanwhile. */
  merge(options: MergeOptions = {}): Promise<void> {
    return this.withWriter((writer) => writer.merge(options));
  }

  /** Resolves once no merge is running or called for. */
  async whenMerged(): Promise<void> {
    if (this.writer !== undefined) await this.withWriter((writer) => writer.whenMerged());
  }

  /** Catches up now with the commits of other writers. */
  async refresh(): Promise<void> {
    if (this.closing) throw closedIndex(this.name);
    this.manager.refresh();
  }

  /** Hears of every write, whoever made it, once it can be searched. Returns the way to stop. */
  onChange(listener: () => void): () => void;
  /** @internal */
  onChange(listener: ChangeListener): () => void;
  onChange(listener: ChangeListener): () => void {
    this.manager.listeners.add(listener);
    return () => this.manager.listeners.delete(listener);
  }

  /** @internal Calls `listener` when a copy with another history takes the index's place. Returns the way to stop. */
  onFork(listener: (sequence: number) => void): () => void {
    this.manager.forkListeners.add(listener);
    return () => this.manager.forkListeners.delete(listener);
  }

  /** The commits that `rollback` can reach, newest first. */
  async snapshots(): Promise<CommitSummary[]> {
    await this.refresh();
    return summarizeCommits(this.manager.commits?.records ?? []);
  }

  /** Brings back the documents, schema and containers of a kept commit, as a new commit. */
  rollback(generation: number): Promise<void> {
    return this.withWriter((writer) => writer.rollback(generation));
  }

  /** Copies the index, with every write made so far, while it stays in use. */
  async backup(to: IndexLocation, options?: BackupOptions): Promise<BackupReport> {
    await this.flush();
    return backupIndex(this.directory, to, options);
  }

  /** Walks a field's terms in order, each with the number of live documents that hold it. */
  terms(field: string, filter: TermFilter = {}): AsyncGenerator<TermCount, void> {
    warnOfUnknownOptions('terms', TERM_FILTER, filter);
    return listTerms(() => this.snapshot.retain(), field, filter);
  }

  memory(): MemoryUse {
    const use = { cache: pageCache.bytesInUse, segments: 0, deletions: 0 };
    for (const { segment, deletions } of this.snapshot.views) {
      if (segment.file instanceof MemoryFile) use.segments += segment.file.size;
      use.deletions += deletions.words.byteLength;
    }
    return use;
  }

  /**
   * Finishes and persists the writes made so far, and frees the lock. Merges of up to 32 MB are finished, and the others
   * cancelled. Open readers stay good until they close.
   */
  close(): Promise<void> {
    this.closing ??= this.shutDown();
    return this.closing;
  }

  /**
   * For the offline writer. The writer's code is loaded on first use, and calls reach it in the order made.
   * @internal
   */
  async withWriter<T>(use: (writer: Writer) => Promise<T>): Promise<T> {
    if (this.closing) throw closedIndex(this.name);
    if (this.readOnly) {
      throw new CallaError('READ_ONLY', `The index "${this.name}" is read-only. Open it without readOnly to write.`);
    }
    this.writer ??= import('../../store/writer/Writer.js').then(({ Writer }) => new Writer(this.manager, this.options));
    return use(await this.writer);
  }

  private write<T>(bytes: number, use: (writer: Writer) => Promise<T>): Promise<T> {
    return this.backlog.admit(bytes, () => this.withWriter(use));
  }

  private follow(): void {
    try {
      this.manager.refresh();
    } catch {
      // The manager throws it to whoever next asks for a snapshot.
    }
  }

  private async shutDown(): Promise<void> {
    clearInterval(this.follower);
    this.closed.abort();
    try {
      if (this.reindexed !== undefined) await this.reindexed;
      await (await this.writer)?.close();
    } finally {
      this.releaseKeptSnapshots();
      this.manager.close();
      this.closeDirectory();
    }
  }
}

function listOf<T>(items: T | readonly T[]): readonly T[] {
  return Array.isArray(items) ? items : [items as T];
}
