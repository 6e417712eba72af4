import { COMMIT_FILE } from '../../engine/commit/fileNames.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Document } from '../../grammar/SearchResult.js';
import { skipsBad } from './captureBatch.js';
import { contextOf } from './contextOf.js';
import { Head } from './Head.js';
import type { Index } from './Index.js';
import { type IndexLocation, openLocation } from './IndexLocation.js';
import { checkIndexOptions, checkInteger, checkNumber } from './IndexOptions.js';
import { loadCancelled } from './offline/Builders.js';
import { handled, Load } from './offline/Load.js';
import type { LoadOptions, LoadReport } from './offline/LoadOptions.js';
import { checkGuard } from './writer/checkGuard.js';
import type { Draft } from './writer/Draft.js';
import { freshContent, settingsChanges } from './writer/settingsChanges.js';
import { Writer } from './writer/Writer.js';

/**
 * Loads any amount of input into an index, on all cores and in bounded memory, as one commit. Until then nobody sees
 * any of it, and other writes wait. A failure ends the load and changes nothing.
 */
export class OfflineWriter<Doc = Document> {
  private readonly started = deferred<Load>();
  /** Resolved to commit, and rejected to give up. */
  private readonly verdict = deferred<void>();
  private readonly outcome: Promise<LoadReport>;
  private load: Load | undefined;
  private input: Promise<unknown> = Promise.resolve();
  private ended = false;
  private givenUp = false;

  private constructor(
    target: IndexLocation | Index<Doc>,
    private readonly options: LoadOptions,
  ) {
    const { signal } = options;
    const cancel = (): void => this.giveUp(loadCancelled());
    signal?.addEventListener('abort', cancel);
    const run = (writer: Writer): Promise<LoadReport> => this.runOn(writer);
    const running = isIndex(target) ? target.withWriter(run) : withOwnWriter(target, options, run);
    this.outcome = handled(running.finally(() => signal?.removeEventListener('abort', cancel)));
  }

  /** Takes the index's lock, or its turn in an index that is open. The index is made if it is missing. */
  static async open<Doc = Document>(
    target: IndexLocation | Index<Doc>,
    options: LoadOptions = {},
  ): Promise<OfflineWriter<Doc>> {
    checkIndexOptions(options);
    checkInteger('workers', options.workers, 0, 256);
    checkNumber('segmentSize', options.segmentSize, 1, 1 << 30);
    checkNumber('expectedBytes', options.expectedBytes, 0, Number.MAX_SAFE_INTEGER);
    skipsBad(options.onBad);
    if (options.signal?.aborted) throw loadCancelled();
    const writer = new OfflineWriter(target, options);
    await Promise.race([writer.started.promise, writer.outcome]);
    return writer;
  }

  /** Adds documents, which must not change until this resolves. `from` lets an error name a file and a line. */
  add(documents: Doc | readonly Doc[], from: { file?: string; lines?: readonly number[] } = {}): Promise<void> {
    const list: readonly unknown[] = Array.isArray(documents) ? documents : [documents];
    return this.feed(({ slicer }) => slicer.addDocuments(list, from.file, from.lines));
  }

  /** Adds JSON Lines in UTF-8, cut anywhere. This is the fast way: only the workers parse it. */
  addLines(
    chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
    { file = 'The input', firstLine = 1 }: { file?: string; firstLine?: number } = {},
  ): Promise<void> {
    // A source that has stalled must not hold up the news that the load has ended.
    return this.feed(({ slicer }) => Promise.race([slicer.addLines(chunks, file, firstLine), this.outcome]));
  }

  /** Resolves once all that was added is durable and searchable. */
  async commit(): Promise<LoadReport> {
    const fed = this.feed(async () => this.verdict.resolve());
    this.ended = true;
    await fed;
    return this.outcome;
  }

  /** Ends the load and leaves nothing behind. Does nothing once the load has ended. */
  async abort(): Promise<void> {
    this.giveUp(loadCancelled());
    await this.outcome.catch(() => {});
  }

  /** Input is taken in the order of the calls. The first failure ends the load, and every later call repeats it. */
  private feed(take: (load: Load) => Promise<unknown>): Promise<void> {
    if (this.ended) return Promise.reject(new CallaError('CLOSED', 'The load has been committed. Open another.'));
    const taken = this.input.then(async () => {
      try {
        await (this.givenUp ? this.outcome : take(await this.started.promise));
      } catch (error) {
        this.giveUp(error);
        await this.outcome;
      }
    });
    this.input = handled(taken);
    return taken;
  }

  private giveUp(reason: unknown): void {
    this.givenUp = true;
    this.verdict.reject(reason);
    void this.load?.stop();
  }

  private runOn(writer: Writer): Promise<LoadReport> {
    const { guard } = this.options;
    return writer.alone((draft, isNew) =>
      draft.atomically(() => this.fill(draft, isNew), guard && ((before, after) => checkGuard(guard, before, after))),
    );
  }

  private async fill(draft: Draft, isNew: boolean): Promise<LoadReport> {
    const { options } = this;
    const changes = (isNew || options.replace ? freshContent : settingsChanges)(draft.snapshot, options);
    if (changes !== undefined) draft.change(changes);
    const load = new Load(draft, options);
    this.load = load;
    this.started.resolve(load);
    try {
      await this.verdict.promise;
      return await load.finish();
    } finally {
      await load.stop();
    }
  }
}

function isIndex<Doc>(target: IndexLocation | Index<Doc>): target is Index<Doc> {
  return typeof (target as Partial<Index<Doc>> | undefined)?.withWriter === 'function';
}

async function withOwnWriter(
  location: IndexLocation,
  options: LoadOptions,
  run: (writer: Writer) => Promise<LoadReport>,
): Promise<LoadReport> {
  const { directory, close } = openLocation(location);
  try {
    const head = new Head(directory, await contextOf(directory, options));
    // A new index is left as it was built. One that grows load by load has nobody else to merge it.
    const auto = options.merges?.auto !== false && !options.replace && directory.list().includes(COMMIT_FILE);
    const settings = { ...options, merges: { ...options.merges, auto } };
    const writer = new Writer(head, settings, { create: true, replace: options.replace });
    try {
      const report = await run(writer);
      if (!options.signal?.aborted) await writer.whenMerged();
      return { ...report, segments: head.snapshot.views.length };
    } finally {
      await writer.close().finally(() => head.close());
    }
  } finally {
    close();
  }
}

function deferred<T>(): { promise: Promise<T>; resolve(value: T): void; reject(reason: unknown): void } {
  const settle = { resolve: (_: T): void => {}, reject: (_: unknown): void => {} };
  const promise = new Promise<T>((resolve, reject) => Object.assign(settle, { resolve, reject }));
  return { promise: handled(promise), ...settle };
}
