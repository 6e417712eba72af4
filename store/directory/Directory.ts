import type { ByteSink, ReadableFile } from '../../engine/segment/files.js';
import { CallaError } from '../../grammar/CallaError.js';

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

const FULL = new Set(['ENOSPC', 'EDQUOT', 'EFBIG', 'SQLITE_FULL']);
const DAMAGED = new Set(['SQLITE_CORRUPT', 'SQLITE_NOTADB']);

/** Gives a failure of the system its code. `action` is a verb: "read", "write". */
export function storageError(cause: unknown, action: string, path: string): CallaError {
  if (cause instanceof CallaError) return cause;
  const { code = '', message } = cause as NodeJS.ErrnoException;
  if (code === 'ENOENT') return missingFile(path);
  if (code === 'EEXIST') return existingFile(path);
  if (DAMAGED.has(code)) return damagedFile(path, message);
  if (FULL.has(code)) {
    return new CallaError('DISK_FULL', `There is no room to ${action} ${path}. Free some space, then try again.`, {
      cause,
    });
  }
  const remedy = code === 'EMFILE' ? 'Raise the limit on open files (ulimit -n)' : 'Check the disk and the permissions';
  return new CallaError('IO', `Could not ${action} ${path}: ${message}. ${remedy}.`, { cause });
}

/** Runs a system call, and gives its failure a code. */
export function attempt<T>(action: string, path: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw storageError(error, action, path);
  }
}

export function missingFile(path: string): CallaError {
  return new CallaError('NOT_FOUND', `${path} does not exist.`);
}

export function existingFile(path: string): CallaError {
  return new CallaError('ALREADY_EXISTS', `${path} exists already.`);
}

export function damagedFile(path: string, why: string): CallaError {
  return new CallaError('CORRUPT', `${path} is damaged: ${why}. Restore the index from a backup, or load it again.`);
}

export function hasCode(error: unknown, code: string): boolean {
  return (error as { code?: unknown } | undefined)?.code === code;
}

/** Whether Windows refused because somebody has the file open. It takes the system's error, or the `CallaError` for it. */
export function isInUse(error: unknown): boolean {
  const cause = error instanceof CallaError ? error.cause : error;
  return process.platform === 'win32' && ['EPERM', 'EACCES', 'EBUSY'].some((code) => hasCode(cause, code));
}
