import { CallaError } from '../../grammar/CallaError.js';
import type { Document } from '../../grammar/SearchResult.js';
import { warnOfUnknownOptions } from '../../grammar/unknownOptions.js';
import type { IndexLocation } from '../../store/IndexLocation.js';
import { checkIndexOptions, checkInteger, checkNumber } from '../../store/IndexOptions.js';
import type { Load } from '../../store/load/Load.js';
import { LOAD_OPTIONS, type LoadOptions, type LoadReport, loadCancelled } from '../../store/load/LoadOptions.js';
import { deferred, handled } from '../../store/promises.js';
import { skipsBad } from '../../store/Write.js';
import type { Index } from './Index.js';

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

  private constructor(target: IndexLocation | Index<Doc>, options: LoadOptions) {
    const { signal } = options;
    const cancel = (): void => this.giveUp(loadCancelled());
    signal?.addEventListener('abort', cancel);
    const fill = (load: Load): Promise<void> => {
      this.load = load;
      this.started.resolve(load);
      return this.verdict.promise;
    };
    // Loaded here, so that a program that only reads loads no code that writes.
    const running = import('../../store/load/runLoad.js').then(({ runLoad }) => runLoad(target, options, fill));
    this.outcome = handled(running.finally(() => signal?.removeEventListener('abort', cancel)));
  }

  /** Takes the index's lock, or its turn in an index that is open. The index is made if it is missing. */
  static async open<Doc = Document>(
    target: IndexLocation | Index<Doc>,
    options: LoadOptions = {},
  ): Promise<OfflineWriter<Doc>> {
    checkIndexOptions('a load', LOAD_OPTIONS, options);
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
    warnOfUnknownOptions('add', { file: 0, lines: 0 }, from);
    const list: readonly unknown[] = Array.isArray(documents) ? documents : [documents];
    return this.feed(({ slicer }) => slicer.addDocuments(list, from.file, from.lines));
  }

  /** Adds JSON Lines in UTF-8, cut anywhere. This is the fast way: only the workers parse it. */
  addLines(
    chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
    from: { file?: string; firstLine?: number } = {},
  ): Promise<void> {
    warnOfUnknownOptions('addLines', { file: 0, firstLine: 0 }, from);
    const { file = 'The input', firstLine = 1 } = from;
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
}
