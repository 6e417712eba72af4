import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { localPath } from '../engine/localPath.js';
import { CallaError } from '../grammar/CallaError.js';
import { COMMIT_FILE, isMarker } from './commit/fileNames.js';
import { BUNDLE_MARK, BundleDirectory } from './directory/BundleDirectory.js';
import { attempt, type Directory } from './directory/Directory.js';
import { FolderDirectory } from './directory/FolderDirectory.js';
import { signatureOf } from './directory/readableFiles.js';
import { SqliteDirectory } from './directory/SqliteDirectory.js';

/** The path of a folder, a bundle or an existing SQLite file; the bytes of a bundle; or a `Directory`. */
export type IndexLocation = string | URL | Uint8Array | Directory;

export interface OpenedLocation {
  directory: Directory;
  /** Closes the directory, unless it is the caller's own. */
  close(): void;
}

export function openLocation(location: IndexLocation): OpenedLocation {
  if (isDirectory(location)) return { directory: location, close: () => {} };
  const directory = location instanceof Uint8Array ? new BundleDirectory(location) : directoryAt(location);
  return { directory, close: () => directory.close() };
}

export async function withLocation<T>(
  location: IndexLocation,
  use: (directory: Directory) => T | Promise<T>,
): Promise<T> {
  const { directory, close } = openLocation(location);
  try {
    return await use(directory);
  } finally {
    close();
  }
}

export function isDirectory(value: unknown): value is Directory {
  return typeof (value as Partial<Directory> | undefined)?.tryLock === 'function';
}

export function defaultName({ folder, location }: Directory): string {
  return folder === undefined ? basename(location).replace(/\.(calla|sqlite3?|db)$/, '') : basename(resolve(folder));
}

function directoryAt(location: string | URL): Directory {
  const path = localPath(location);
  if (typeof path !== 'string' || path === '' || path.includes('\0')) {
    throw new CallaError('BAD_NAME', 'That is not the place of an index. Give a path, a Directory or a bundle.');
  }
  if (!attempt('open', path, () => statSync(path, { throwIfNoEntry: false }))?.isFile())
    return new FolderDirectory(path);
  // Closing any descriptor of a database drops this process's locks on it, and others would then remove its log.
  if (existsSync(`${realpathSync(path)}-wal`)) return new SqliteDirectory(path);
  const start = signatureOf(path);
  if (start.startsWith(BUNDLE_MARK)) return new BundleDirectory(path);
  if (start.startsWith('SQLite format 3')) return new SqliteDirectory(path);
  throw new CallaError(
    'BAD_FILE',
    `${path} is a file, and neither a bundle nor an SQLite index. Give an index's folder.`,
  );
}

/**
 * Whether a folder holds an index, be it a damaged one. A first load that has not finished is not yet an index. A
 * folder that cannot be read counts as one, so that opening it says why, where a pattern would silently pass it over.
 */
export function indexExists(folder: string): boolean {
  try {
    return (
      statSync(join(folder, COMMIT_FILE), { throwIfNoEntry: false })?.isFile() ?? readdirSync(folder).some(isMarker)
    );
  } catch (error) {
    return !['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '');
  }
}

/** A text that changes with every commit to the index in a folder. Undefined if there is none. */
export function commitStamp(folder: string): string | undefined {
  const path = join(folder, COMMIT_FILE);
  const file = attempt('read', path, () => statSync(path, { throwIfNoEntry: false }));
  return file && `${file.ino} ${file.size} ${file.ctimeMs}`;
}
