import type { RequestMemory } from '../engine/memory/RequestMemory.js';
import { weigh } from '../engine/memory/weigh.js';
import { pickFields } from '../engine/schema/dottedNames.js';
import type { Deadline } from '../engine/search/Deadline.js';
import { CallaError } from '../grammar/CallaError.js';
import { DEFAULT_LIMITS, type Limits, withDefaults } from '../grammar/limits.js';
import type { SearchRequest } from '../grammar/SearchRequest.js';
import type { Document, Hit, SearchResult } from '../grammar/SearchResult.js';
import { type OptionNames, warnOfUnknownOptions } from '../grammar/unknownOptions.js';
import { bounded } from './awaitable.js';
import { deadlineFor, type WaitOptions } from './deadlines.js';
import type { Guesses } from './Guesses.js';
import type { Awaitable, FieldInfo, Shard, ShardReader, StoredDocument } from './Shard.js';
import { SharedReader } from './SharedReader.js';
import { Batches } from './search/Batches.js';
import { didYouMean } from './search/didYouMean.js';
import { keptSnapshots } from './search/keptSnapshots.js';
import { runScan } from './search/runScan.js';
import { runSearch } from './search/runSearch.js';
import { type Suggestion, type SuggestOptions, suggest } from './search/suggest.js';

export interface ReaderOptions extends WaitOptions {
  /** Opens the reader without the members that fail. Only searches that also allow it can then use the reader. */
  allowPartial?: boolean;
}

export interface GetManyOptions extends WaitOptions {
  /** As in a search. Documents are cut down as they are read, so many large ones fit. */
  fields?: readonly string[];
}

const WAIT_OPTIONS: OptionNames<WaitOptions> = { timeoutMs: 0, signal: 0, memory: 0 };
const READER_OPTIONS: OptionNames<ReaderOptions> = { ...WAIT_OPTIONS, allowPartial: 0 };
const SUGGEST_OPTIONS: OptionNames<SuggestOptions> = { ...WAIT_OPTIONS, kind: 0, field: 0, filter: 0, limit: 0 };
const GET_OPTIONS: OptionNames<GetManyOptions> = { ...WAIT_OPTIONS, fields: 0 };

/** Every way to read, built on `pin` alone: what indexes, aliases and remote members have in common. */
export abstract class Searchable<Doc = Document> implements Shard {
  abstract readonly name: string;
  readonly limits: Limits;

  /** @internal */
  constructor(limits?: Partial<Limits>) {
    this.limits = withDefaults(DEFAULT_LIMITS, limits);
  }

  /** @internal */
  abstract pin(deadline: Deadline, allowPartial?: boolean, guesses?: Guesses): Awaitable<ShardReader>;

  /** @internal Whose `keepAliveMs` snapshots it may use. A reader shares those of what it was opened on. */
  get origin(): Shard {
    return this;
  }

  /** Takes LQL text or a request. */
  search(request: string | SearchRequest = {}): Promise<SearchResult<Doc>> {
    return runSearch(this, request, false) as Promise<SearchResult<Doc>>;
  }

  /** @internal `search` for a server. Others wait for its thread, so the search may be moved to a worker. */
  serve(request: string | SearchRequest, memory?: RequestMemory, holder?: string): Promise<SearchResult<Doc>> {
    return runSearch(this, request, true, memory, holder) as Promise<SearchResult<Doc>>;
  }

  /** Every match in the order of `sort`, from one snapshot, in bounded memory. `timeoutMs` bounds each batch. */
  scan(request: string | SearchRequest = {}): AsyncGenerator<Hit<Doc>, void> {
    return runScan(this, request) as AsyncGenerator<Hit<Doc>, void>;
  }

  /** How many documents match; without a request, how many there are. */
  async count(request: string | SearchRequest = {}): Promise<number> {
    const asked = typeof request === 'string' ? { lql: request } : request;
    const { total } = await this.search({ ...asked, count: true, limit: 0, offset: 0 });
    return total ?? 0;
  }

  /** The document as it was written. In an alias, that of the first member which has the id. */
  async get(id: string | number, options?: WaitOptions): Promise<Doc | undefined> {
    const [found] = await this.getMany([id], options);
    return found?.fields as Doc | undefined;
  }

  /** The documents with these ids, in the order asked. With `fields`, only those are kept of each. */
  getMany(ids: readonly (string | number)[], options?: GetManyOptions): Promise<(StoredDocument | undefined)[]> {
    warnOfUnknownOptions('get', GET_OPTIONS, options);
    return this.read(options, (reader, deadline) =>
      options?.fields == null
        ? reader.documents(idsAsText(ids), deadline)
        : readFields(reader, idsAsText(ids), options.fields, deadline),
    );
  }

  /** Completions of the last word of `text`, or with `kind: 'correct'` its nearest spellings, that occur with the rest. */
  suggest(text: string, options: SuggestOptions = {}): Promise<Suggestion[]> {
    warnOfUnknownOptions('suggest', SUGGEST_OPTIONS, options);
    return this.read(options, (reader, deadline) => suggest({ reader, deadline, limits: this.limits }, text, options));
  }

  /** `text` respelt so that it has matches. Undefined if it has some as it is, or if no spelling has any. */
  didYouMean(text: string, options: Omit<SuggestOptions, 'kind' | 'limit'> = {}): Promise<string | undefined> {
    warnOfUnknownOptions('didYouMean', SUGGEST_OPTIONS, options);
    return this.read(options, (reader, deadline) =>
      didYouMean({ reader, deadline, limits: this.limits }, text, options),
    );
  }

  fields(options?: WaitOptions): Promise<FieldInfo[]> {
    warnOfUnknownOptions('fields', WAIT_OPTIONS, options);
    return this.read(options, (reader) => Array.from(reader.fields.values(), ({ sources: _, ...field }) => field));
  }

  /** This moment, held until the reader is closed. */
  async reader(options: ReaderOptions = {}): Promise<Reader<Doc>> {
    warnOfUnknownOptions('reader', READER_OPTIONS, options);
    const deadline = deadlineFor(options, this.limits);
    const pinned = await bounded(deadline, this.pin(deadline, options.allowPartial), (late) => late.release());
    return new Reader(this, pinned);
  }

  /** @internal Lets go of the snapshots that `keepAliveMs` pinned here. For `close`. */
  protected releaseKeptSnapshots(): void {
    keptSnapshots.releaseAll(this);
  }

  private async read<T>(
    options: WaitOptions = {},
    use: (reader: ShardReader, deadline: Deadline) => Awaitable<T>,
  ): Promise<T> {
    const deadline = deadlineFor(options, this.limits, options.memory);
    const reader = await bounded(deadline, this.pin(deadline), (late) => late.release());
    let failed = true;
    try {
      const answer = await bounded(deadline, use(reader, deadline));
      failed = false;
      return answer;
    } finally {
      deadline.memory.end(failed);
      reader.release();
    }
  }
}

/** An index or alias at one moment: later writes do not show. */
export class Reader<Doc = Document> extends Searchable<Doc> {
  readonly name: string;
  private shared: SharedReader | undefined;

  /** @internal */
  constructor(
    private readonly source: Searchable<Doc>,
    pinned: ShardReader,
  ) {
    super(source.limits);
    this.name = source.name;
    this.shared = new SharedReader(pinned);
  }

  /** @internal */
  override get origin(): Shard {
    return this.source.origin;
  }

  /** @internal */
  pin(): ShardReader {
    if (this.shared === undefined) {
      throw new CallaError('CLOSED', `This reader of "${this.name}" is closed. Open another with reader().`);
    }
    return this.shared.lend();
  }

  /** Searches under way finish first. */
  async close(): Promise<void> {
    this.shared?.release();
    this.shared = undefined;
  }
}

async function readFields(
  reader: ShardReader,
  ids: readonly string[],
  names: readonly string[],
  deadline: Deadline,
): Promise<(StoredDocument | undefined)[]> {
  if (!Array.isArray(names) || names.some((name) => typeof name !== 'string')) {
    throw new CallaError('BAD_QUERY', 'fields must be an array of field names.');
  }
  const found: (StoredDocument | undefined)[] = [];
  const batches = new Batches(deadline.memory);
  while (found.length < ids.length) {
    for (const whole of await batches.next(ids, found.length, (batch) => reader.documents(batch, deadline))) {
      found.push(whole && { ...whole, fields: pickFields(whole.fields, names) });
      deadline.memory.keep(weigh(found.at(-1)), 'documents');
    }
  }
  return found;
}

function idsAsText(ids: readonly unknown[]): string[] {
  if (!Array.isArray(ids)) throw new CallaError('BAD_QUERY', 'getMany takes an array of ids. For one id, use get.');
  return ids.map((id) => {
    if (typeof id === 'string' || typeof id === 'number' || typeof id === 'bigint') return String(id);
    throw new CallaError('BAD_QUERY', `An id is a string or a number, not ${id === null ? 'null' : typeof id}.`);
  });
}

/** Gives a bare `Shard` the methods of an index. One that has them already is returned as it is. */
export function searchableOf<Doc = Document>(shard: Shard, limits?: Partial<Limits>): Searchable<Doc> {
  return shard instanceof Searchable ? shard : new WrappedShard<Doc>(shard, limits);
}

class WrappedShard<Doc> extends Searchable<Doc> {
  readonly name: string;

  constructor(
    private readonly shard: Shard,
    limits?: Partial<Limits>,
  ) {
    super(limits);
    this.name = shard.name;
  }

  pin(deadline: Deadline, allowPartial?: boolean, guesses?: Guesses): Awaitable<ShardReader> {
    return this.shard.pin(deadline, allowPartial, guesses);
  }
}
