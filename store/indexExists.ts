import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { COMMIT_FILE, isMarker } from './commit/fileNames.js';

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
