import type { FileNamer } from '../commit/fileNames.js';
import { type Directory, isInUse } from '../directory/Directory.js';

/**
 * Renames over a file that readers may hold open for long. Windows refuses that, but lets the file be moved aside, where
 * a sweep finds it. That is not atomic, so `to` must be a file whose loss costs nothing: uncommitted, or damaged.
 */
export function replaceOpenFile(directory: Directory, from: string, to: string, namer: FileNamer): void {
  try {
    directory.rename(from, to);
  } catch (error) {
    if (!isInUse(error) || !directory.list().includes(to)) throw error;
    const aside = namer.next('tmp');
    directory.rename(to, aside);
    try {
      directory.rename(from, to);
    } catch (again) {
      directory.rename(aside, to);
      throw again;
    }
  }
}
