import { CallaError } from '../../grammar/CallaError.js';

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
