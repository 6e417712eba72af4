import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { CallaError } from '../../grammar/CallaError.js';
import { isTurnAskedFor } from '../directory/asideLock.js';
import type { IndexOptions } from '../IndexOptions.js';
import { mergeCancelled } from '../merge/MergeTask.js';
import { notify, type SnapshotManager } from '../SnapshotManager.js';
import { Draft, type Job } from './Draft.js';
import { Merger } from './Merger.js';
import { type Permit, WriterSession } from './WriterSession.js';

const DEFAULT_PERSIST_MS = 200;
const PERSIST_RETRY_MS = 5000;
/** Time enough for a writer that waits for the lock to try it again. */
const GIVE_WAY_MS = 100;

/** Settles one caller's promise. */
type Answer = () => void;

interface Waiting {
  job: Job<unknown>;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/**
 * Runs jobs one after another. All that arrive during one commit form the next group, which shares a draft, a commit
 * and a snapshot. It takes the lock when there is work, and with `idleMs` gives it up when there is none.
 */
export class WriteQueue {
  merger: Merger;
  private waiting: Waiting[] = [];
  private session: WriterSession | undefined;
  private draining: Promise<void> | undefined;
  private persistTimer: NodeJS.Timeout | undefined;
  private idleTimer: NodeJS.Timeout | undefined;
  private closed = false;
  /** Why no write is taken any more. */
  private refusal: CallaError | undefined;
  /** Why writes that were answered will never be persisted. The next `flush` tells of it. */
  private unsaved: CallaError | undefined;
  /** The end of the merges that were running when the index was lost. */
  private abandoned: Promise<unknown> = Promise.resolve();

  /** `permit` holds for the first taking of the lock only: an index that is deleted later stays deleted. */
  constructor(
    private readonly manager: SnapshotManager,
    private readonly options: IndexOptions,
    private permit: Permit,
  ) {
    this.merger = this.newMerger();
  }

  submit<T>(job: Job<T>): Promise<T> {
    if (this.refusal !== undefined) return Promise.reject(this.refusal);
    return new Promise<unknown>((resolve, reject) => {
      this.waiting.push({ job, resolve, reject });
      this.wake();
    }) as Promise<T>;
  }

  async flush(): Promise<void> {
    try {
      await this.persist();
      if (this.unsaved !== undefined) throw this.unsaved;
    } finally {
      this.unsaved = undefined;
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    try {
      await this.merger.stop();
      await this.persist();
    } catch (error) {
      // A merge that could not be committed loses nothing.
      if (this.session?.lacksWritesOf(this.manager.snapshot)) throw error;
    } finally {
      while (this.draining !== undefined) await this.draining;
      clearTimeout(this.persistTimer);
      clearTimeout(this.idleTimer);
      await this.release();
      await this.abandoned;
    }
    if (this.unsaved !== undefined) throw this.unsaved;
  }

  private newMerger(): Merger {
    const merger: Merger = new Merger(this.options.merges ?? {}, {
      snapshot: () => this.manager.snapshot,
      submit: (job) => (merger === this.merger ? this.submit(job) : Promise.reject(mergeCancelled())),
      wake: () => this.wake(),
      report: (error) => this.report(error),
    });
    return merger;
  }

  private async persist(): Promise<void> {
    if (this.session !== undefined || this.draining !== undefined) await this.submit({ durable: true, run: () => {} });
  }

  private wake(): void {
    clearTimeout(this.idleTimer);
    this.draining ??= this.drain();
  }

  private async drain(): Promise<void> {
    for (;;) {
      // Those whom the last group answered get a turn to write again, and so to share the next commit.
      await setImmediate();
      const group = this.takeGroup();
      if (group.length === 0) break;
      await this.runGroup(group);
      if (this.shouldGiveWay()) await this.release().then(() => sleep(GIVE_WAY_MS));
    }
    this.draining = undefined;
    const { idleMs } = this.options;
    if (idleMs === undefined || this.closed || this.session === undefined) return;
    this.idleTimer = setTimeout(() => this.releaseIfIdle(), idleMs).unref();
  }

  /** A steady flow of writes is never idle, and would keep another process from swapping in what it has reindexed. */
  private shouldGiveWay(): boolean {
    if (this.options.idleMs === undefined || this.session === undefined || this.merger.isActive) return false;
    try {
      return this.isSaved && isTurnAskedFor(this.manager.directory);
    } catch {
      // The one who asks waits until this writer is idle instead.
      return false;
    }
  }

  private takeGroup(): Waiting[] {
    if (this.waiting.length > 0 && this.merger.isBehind) {
      const urgent = this.waiting.filter(({ job }) => job.urgent);
      this.waiting = this.waiting.filter(({ job }) => !job.urgent);
      return urgent;
    }
    const loner = this.waiting.findIndex(({ job }) => job.alone);
    return this.waiting.splice(0, loner < 0 ? this.waiting.length : Math.max(1, loner));
  }

  private async runGroup(group: readonly Waiting[]): Promise<void> {
    let answers: Answer[];
    let failed = false;
    try {
      this.session ??= await WriterSession.open(this.manager, this.options, this.permit);
      this.permit = {};
      answers = await this.applyGroup(this.session, group);
    } catch (error) {
      const cause = this.session?.causeOf(error) ?? error;
      answers = group.map((waiting) => () => waiting.reject(cause));
      failed = true;
    }
    await this.session?.sweep();
    if (this.session?.loss !== undefined) {
      answers = answers.concat(await this.giveUp(this.session, this.session.loss));
    } else if (this.session !== undefined) {
      this.merger.consider(this.session.files);
      this.persistSoon(failed);
    }
    for (const answer of answers) answer();
  }

  /**
   * Lets go of an index that is no longer ours, with all that was meant for it. An index with `idleMs` expects other
   * writers, and goes on from what it finds next. Any other has been promised that there are none, and stops.
   */
  private async giveUp(session: WriterSession, loss: CallaError): Promise<Answer[]> {
    if (session.lacksWritesOf(this.manager.snapshot)) this.unsaved = loss;
    if (this.options.idleMs === undefined) {
      this.refusal = new CallaError(loss.code, `${loss.message} Close this index and open it anew first.`);
    }
    this.abandoned = Promise.all([this.abandoned, this.merger.abandon()]);
    this.merger = this.newMerger();
    clearTimeout(this.persistTimer);
    this.persistTimer = undefined;
    const answers = this.waiting.splice(0).map((waiting) => () => waiting.reject(loss));
    await this.release();
    return answers;
  }

  private async applyGroup(session: WriterSession, group: readonly Waiting[]): Promise<Answer[]> {
    const draft = new Draft(this.manager.snapshot, session.files);
    try {
      const answers: Answer[] = [];
      const accepted: Job<unknown>[] = [];
      for (const { job, resolve, reject } of group) {
        try {
          const result = await job.run(draft);
          accepted.push(job);
          answers.push(() => resolve(result));
        } catch (error) {
          const cause = session.causeOf(error);
          answers.push(() => reject(cause));
        }
      }
      await draft.flush();
      await this.merger.tidy(draft);
      const rewrite = accepted.some((job) => job.rewrite);
      if (rewrite || accepted.some((job) => job.durable)) await session.commit(draft.snapshot, rewrite);
      else session.verify();
      if (draft.snapshot !== draft.base) this.manager.publish(draft.snapshot.retain());
      return answers;
    } finally {
      draft.close();
    }
  }

  private get isSaved(): boolean {
    return this.session?.isSaved(this.manager.snapshot) ?? true;
  }

  /** The timer keeps the process alive until all is persisted, but not for the sake of a disk that keeps failing. */
  private persistSoon(afterFailure: boolean): void {
    if (this.isSaved || this.closed) {
      clearTimeout(this.persistTimer);
      this.persistTimer = undefined;
    } else if (this.persistTimer === undefined) {
      const persist = (): void => {
        this.persistTimer = undefined;
        this.persist().catch((error: Error) => this.report(error));
      };
      const { persistMs = DEFAULT_PERSIST_MS } = this.options;
      this.persistTimer = afterFailure ? setTimeout(persist, PERSIST_RETRY_MS).unref() : setTimeout(persist, persistMs);
    }
  }

  private report(error: Error): void {
    notify(this.options.onError ?? ((warning) => process.emitWarning(warning)), error);
  }

  /** If it is not idle yet, the end of what keeps it busy wakes the queue, and the timer starts again. */
  private releaseIfIdle(): void {
    if (!this.isSaved || this.merger.isActive) return;
    this.draining = this.release().then(() => this.drain());
  }

  private async release(): Promise<void> {
    const { session } = this;
    this.session = undefined;
    await session?.close();
  }
}
