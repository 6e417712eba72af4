import type { ByteSink, ReadableFile } from '../../engine/segment/files.js';

/**
 * A flat set of named files: where an index is kept. Every failure is a `CallaError`.
 *
 * Other users of the directory see a change at once, but it need not survive a loss of power until it is synced.
 * Contents and names are synced apart, and unsynced changes may survive in any combination.
 */
export interface Directory {
  /** As errors should name it. */
  readonly location: string;
  /** Set if the files are plain files in this folder, so that worker threads may create them there. */
  readonly folder?: string;
  readonly readOnly?: boolean;
  /** In no order. Empty if the directory does not exist. */
  list(): string[];
  /** The bytes written so far, whatever happens to the name later. Throws `NOT_FOUND`. */
  open(name: string): ReadableFile;
  /** Throws `ALREADY_EXISTS`. */
  create(name: string): WritableFile;
  /** Atomic; replaces `to` if it exists. */
  rename(from: string, to: string): void;
  /** Does nothing if there is no such file. */
  delete(name: string): Promise<void>;
  /** Makes the contents of a closed file durable. */
  syncFile(name: string): Promise<void>;
  /** Makes every creation, rename and deletion so far durable. */
  syncNames(): Promise<void>;
  /** Takes the one writer's lock if it is free. The death of its holder must free it. */
  tryLock(): Lock | undefined;
  /** Frees what the directory itself holds. Files that are open stay readable. */
  close(): void;
}

/** A file that only grows. It may be renamed while it is open. */
export interface WritableFile extends ByteSink {
  /** Makes the contents so far durable. */
  sync(): Promise<void>;
  close(): void;
}

export interface Lock {
  release(): void;
  /**
   * False once the lock no longer guards the files that the directory's names lead to. It is asked around every change,
   * so it must be quick. A lock that cannot be lost leaves it out.
   */
  isHeld?(): boolean;
}

/** A file's name as errors and reports give it. */
export function pathIn(directory: Directory, name: string): string {
  return `${directory.location}/${name}`;
}
