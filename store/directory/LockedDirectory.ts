import { setTimeout } from 'node:timers/promises';
import type { ReadableFile } from '../../engine/segment/files.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Directory, Lock, WritableFile } from './Directory.js';

const DEFAULT_LOCK_TIMEOUT_MS = 3000;
const RETRY_MS = 20;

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
      if (remaining <= 0) {
        throw new CallaError(
          'LOCKED',
          `Another writer has ${directory.location}, and did not let go within ${timeoutMs} ms. ` +
            'Close it, raise lockTimeoutMs, or open the index with readOnly.',
        );
      }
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
    this.lock.release();
  }

  private own(): Directory {
    this.verify();
    return this.inner;
  }
}
