import { setTimeout } from 'node:timers/promises';
import type { ReadableFile } from '../../engine/segment/files.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Directory, Lock, WritableFile } from './Directory.js';

const DEFAULT_LOCK_TIMEOUT_MS = 3000;
const RETRY_MS = 20;

const HELD = Symbol.for('calla-search.held');
/** The places whose locks this thread holds. A development server's reload makes new modules, so this is kept outside. */
const shared = globalThis as { [HELD]?: Map<Lock, string> };
shared[HELD] ??= new Map();
const held = shared[HELD];

/**
 * A directory as the holder of its lock uses it. A lock keeps out other writers, but not `mv` or `rm`, after which the
 * same names are somebody else's files. So each change looks first, and once the lock is lost all of them fail.
 */
export class LockedDirectory implements Directory {
  readonly location: string;
  readonly folder: string | undefined;
  /** Set for good, once the directory is known to be ours no longer. */
  loss: CallaError | undefined;

  private constructor(
    private readonly inner: Directory,
    private readonly lock: Lock,
  ) {
    this.location = inner.location;
    this.folder = inner.folder;
    held.set(lock, inner.folder ?? inner.location);
  }

  /** Waits for the lock. Each try makes a missing folder, which `beforeTry` can prevent by throwing. */
  static async take(
    directory: Directory,
    timeoutMs = DEFAULT_LOCK_TIMEOUT_MS,
    beforeTry?: () => void,
  ): Promise<LockedDirectory> {
    const deadline = performance.now() + timeoutMs;
    for (;;) {
      beforeTry?.();
      const lock = directory.tryLock();
      if (lock !== undefined) return new LockedDirectory(directory, lock);
      const remaining = deadline - performance.now();
      if (remaining <= 0) throw refusal(directory, timeoutMs);
      await setTimeout(Math.min(RETRY_MS, remaining));
    }
  }

  /** Throws `LOCKED` unless the lock still guards what is at the location. */
  verify(): void {
    if (this.loss !== undefined) throw this.loss;
    if (this.lock.isHeld?.() === false) throw this.lose('it or its lock file was moved, replaced or deleted');
  }

  /** Gives up the right to change anything, and returns the error that says so. */
  lose(why: string): CallaError {
    this.loss ??= new CallaError(
      'LOCKED',
      `${this.location} is no longer this writer's: ${why}. Check what is there now, and write to it again.`,
    );
    return this.loss;
  }

  /** What to report of a failure. A file that is missing because the folder is gone is only a symptom. */
  causeOf(error: unknown): unknown {
    try {
      this.verify();
    } catch {
      // If it could not even look, the first error stands.
    }
    return this.loss ?? error;
  }

  list(): string[] {
    return this.inner.list();
  }

  open(name: string): ReadableFile {
    return this.inner.open(name);
  }

  create(name: string): WritableFile {
    return this.own().create(name);
  }

  rename(from: string, to: string): void {
    this.own().rename(from, to);
  }

  async delete(name: string): Promise<void> {
    await this.own().delete(name);
  }

  async syncFile(name: string): Promise<void> {
    await this.own().syncFile(name);
  }

  async syncNames(): Promise<void> {
    await this.own().syncNames();
  }

  tryLock(): undefined {}

  /** Frees the lock. The directory itself stays open. */
  close(): void {
    held.delete(this.lock);
    this.lock.release();
  }

  private own(): Directory {
    this.verify();
    return this.inner;
  }
}

function refusal({ folder, location }: Directory, timeoutMs: number): CallaError {
  const isOurs = [...held.values()].includes(folder ?? location);
  return new CallaError(
    'LOCKED',
    isOurs
      ? `This process already has ${location} open for writing, and did not let go within ${timeoutMs} ms. Share that index, close it, or raise lockTimeoutMs. ` +
          'Where a development server reloads modules, keep it on globalThis, or open it with idleMs.'
      : `Another writer has ${location}, and did not let go within ${timeoutMs} ms. ` +
          'Close it, raise lockTimeoutMs, or open the index with readOnly.',
  );
}
