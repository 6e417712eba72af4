import type { Schema } from '../../engine/schema/Schema.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Query } from '../../grammar/Query.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { Document } from '../../grammar/SearchResult.js';
import { type OptionNames, refuseUnknownOptions, warnOfUnknownOptions } from '../../grammar/unknownOptions.js';
import { Backlog } from '../../store/Backlog.js';
import { checkEmbedders } from '../../store/embedders/EmbedderSettings.js';
import {
  captureBatch,
  captureByQuery,
  type Id,
  type Operation,
  type UpdatedFields,
  WRITE_OPTIONS,
  type WriteOptions,
} from '../../store/Write.js';
import type { MemberState } from '../Liveness.js';
import type { Index } from '../local/Index.js';
import { Searchable } from '../Searchable.js';
import type { ShardReader } from '../Shard.js';
import { serverUrls } from '../serverUrls.js';
import { withName } from '../withName.js';
import type { OpenSearchOptions } from './ClusterIndex.js';
import type { Connection } from './Connection.js';
import type { BulkResult, BulkWriter } from './write/BulkWriter.js';
import type { CopyOptions, CopyReport } from './write/copySnapshot.js';

const INDEX_NAME = /^(?![_+-]|\.\.?$)[^\s\\/*?"<>|,#:A-Z]+$/;

/** An index in an OpenSearch cluster, to search and to write. The client is loaded, and connects, on first use. */
export class OpenSearchIndex<Doc = Document> extends Searchable<Doc> {
  readonly name: string;
  private readonly backlog: Backlog;
  private connecting: Promise<Connection> | undefined;
  private closing: Promise<void> | undefined;

  /** @internal */
  constructor(private readonly options: OpenSearchOptions) {
    super(options.limits);
    const { name, index = name, urls } = options;
    serverUrls(name, urls);
    if (!INDEX_NAME.test(index)) {
      const remedy = 'Give "index" the name of one index, in lower case and without a pattern.';
      throw new CallaError('BAD_NAME', `"${index}" cannot name an OpenSearch index. ${remedy}`);
    }
    checkSigning(options);
    checkEmbedders(options.embedders);
    this.name = name;
    this.backlog = new Backlog(name, options.backlogBytes);
  }

  /** @internal */
  async state(): Promise<MemberState> {
    return (await this.connecting)?.state ?? 'unknown';
  }

  /** @internal */
  async pin(deadline: Deadline): Promise<ShardReader> {
    return (await this.connect()).pin(deadline);
  }

  /** Adds documents, or replaces those with the same ids. */
  put(documents: Doc | readonly Doc[], options?: WriteOptions): Promise<BulkResult> {
    const operations = ([documents].flat() as Doc[]).map((put) => ({ put }));
    return this.batch(operations, options);
  }

  /** Merges fields into a document, and starts again if another writer changes it meanwhile. */
  update(id: Id, fields: Partial<Doc>, options?: WriteOptions): Promise<BulkResult>;
  /** A dotted name sets one member or element. */
  update(id: Id, fields: UpdatedFields<Doc>, options?: WriteOptions): Promise<BulkResult>;
  update(id: Id, fields: Partial<Doc>, options?: WriteOptions): Promise<BulkResult> {
    return this.batch([{ update: id, fields }], options);
  }

  delete(ids: Id | readonly Id[], options?: WriteOptions): Promise<BulkResult> {
    const operations = [ids].flat().map((id) => ({ delete: id }));
    return this.batch(operations, options);
  }

  /**
   * Resolves once the writes are durable and can be searched; the last word on an id wins. What the schema refuses
   * stops the whole batch, but what OpenSearch refuses does not undo the rest.
   */
  async batch(operations: readonly Operation<Doc>[], options: WriteOptions = {}): Promise<BulkResult> {
    this.refuseConditions(options);
    const batch = captureBatch(operations, options);
    return this.backlog.admit(batch.bytes, () => this.withWriter((writer) => writer.write(batch)));
  }

  /** Deletes what a search would match: given as LQL, a request or a query tree. */
  async deleteByQuery(request: string | SearchRequest | Query, options: WriteOptions = {}): Promise<BulkResult> {
    this.refuseConditions(options);
    const [condition, { bytes }] = captureByQuery(request, [], options);
    return this.backlog.admit(bytes, () => this.withWriter((writer) => writer.deleteByQuery(condition)));
  }

  /** Merges fields into what a search would match, a page at a time. A failure does not undo the pages before it. */
  async updateByQuery(
    request: string | SearchRequest | Query,
    fields: UpdatedFields<Doc>,
    options: WriteOptions = {},
  ): Promise<BulkResult> {
    this.refuseConditions(options);
    const [condition, batch] = captureByQuery(request, [fields], options);
    return this.backlog.admit(batch.bytes, () => this.withWriter((writer) => writer.updateByQuery(condition, batch)));
  }

  /** Adds fields, and changes synonyms or default fields. What would need reindexing is refused. */
  updateSchema(changes: Schema): Promise<void> {
    return this.withWriter((writer) => writer.updateSchema(changes));
  }

  /** @internal Undefined for an index that Calla did not make, or has yet to. */
  homeSchema(): Promise<Schema | undefined> {
    return this.withWriter((writer) => writer.homeSchema());
  }

  /** Deletes the index from the cluster. */
  drop(): Promise<void> {
    return this.withWriter((writer) => writer.drop());
  }

  /** @internal Runs one write after another, in the order of the calls. */
  async withWriter<T>(use: (writer: BulkWriter) => Promise<T>): Promise<T> {
    return (await this.connect()).write(use);
  }

  /** Finishes the writes made so far, and closes its connections. */
  close(): Promise<void> {
    this.releaseKeptSnapshots();
    // The client never returns from a second close.
    this.closing ??= Promise.resolve(this.connecting).then((connection) => connection?.close());
    return this.closing;
  }

  private connect(): Promise<Connection> {
    if (this.closing) throw new CallaError('CLOSED', `The OpenSearch member "${this.name}" has been closed.`);
    this.connecting ??= import('./Connection.js').then(({ Connection }) => new Connection(this.options, this.limits));
    return this.connecting;
  }

  private refuseConditions(options: WriteOptions): void {
    refuseUnknownOptions('a write', WRITE_OPTIONS, options);
    const { guard, transaction } = options;
    if (guard === undefined && transaction === undefined) return;
    const what = guard === undefined ? 'transaction' : 'guard';
    throw new CallaError(
      'UNSUPPORTED',
      `OpenSearch cannot make a ${what} part of a write to "${this.name}". Write without it.`,
    );
  }
}

function checkSigning({ name, aws, username }: OpenSearchOptions): void {
  if (aws === undefined) return;
  if (typeof aws?.region !== 'string' || !/^[a-z\d-]+$/.test(aws.region))
    throw new CallaError(
      'BAD_CONFIG',
      `The "aws" of "${name}" has no region. Give one, as in { "region": "eu-west-1" }.`,
    );
  if (username !== undefined)
    throw new CallaError(
      'BAD_CONFIG',
      `"${name}" has both "aws" and "username". A request takes one: leave the other out.`,
    );
}

const OPENSEARCH_OPTIONS: OptionNames<OpenSearchOptions> = {
  name: 0,
  index: 0,
  urls: 0,
  username: 0,
  password: 0,
  aws: 0,
  ca: 0,
  schema: 0,
  shards: 0,
  replicas: 0,
  refreshMs: 0,
  keptContexts: 0,
  failoverMs: 0,
  backlogBytes: 0,
  plugins: 0,
  embedders: 0,
  limits: 0,
};

export function openSearchIndex<Doc = Document>(options: OpenSearchOptions): OpenSearchIndex<Doc> {
  refuseUnknownOptions('openSearchIndex', OPENSEARCH_OPTIONS, options);
  return new OpenSearchIndex(withName('openSearchIndex', options));
}

const COPY_OPTIONS: OptionNames<CopyOptions> = { onProgress: 0, signal: 0 };

/**
 * Makes `target` hold the documents that `source` has now, in the same order and with the same schema. It sends only
 * what differs, so a run after an interruption resumes, and a run after more writes catches up.
 */
export async function copyToOpenSearch<Doc>(
  source: Index<Doc>,
  target: OpenSearchIndex<Doc>,
  options: CopyOptions = {},
): Promise<CopyReport> {
  warnOfUnknownOptions('copyToOpenSearch', COPY_OPTIONS, options);
  const snapshot = source.snapshot.retain();
  try {
    // A write that a crash took back would leave its sequence number to another, which a later copy would take for it.
    await source.flush();
    const { lineage } = source;
    const { copySnapshot } = await import('./write/copySnapshot.js');
    return await target.withWriter(({ index }) => copySnapshot(snapshot, lineage, index, options));
  } finally {
    snapshot.release();
  }
}
