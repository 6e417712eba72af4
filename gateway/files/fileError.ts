import { CallaError } from '../../grammar/CallaError.js';

/** Puts a failure of the file system into words that name the file. */
export function fileError(name: string, error: unknown): CallaError {
  if (error instanceof CallaError) return error;
  const { code, message } = error as NodeJS.ErrnoException;
  const options = { cause: error };
  switch (code) {
    case 'ENOENT':
    case 'ENOTDIR':
      return new CallaError('NOT_FOUND', `${name} does not exist. Check the path.`, options);
    case 'EACCES':
    case 'EPERM':
      return new CallaError('IO', `${name} cannot be opened: permission is denied.`, options);
    case 'EISDIR':
      return new CallaError('BAD_FILE', `${name} is a folder. Name a file.`, options);
    case 'ENOSPC':
      return new CallaError('DISK_FULL', `${name} does not fit on the disk. Free some space and try again.`, options);
    default:
      return new CallaError('IO', `${name}: ${message}`, options);
  }
}
