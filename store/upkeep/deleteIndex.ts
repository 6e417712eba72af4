import { rmdir } from 'node:fs/promises';
import { warnOfUnknownOptions } from '../../grammar/unknownOptions.js';
import { noIndex } from '../commit/CommitFile.js';
import { COMMIT_FILE, isMarker, isWrittenOnce } from '../commit/fileNames.js';
import { ASIDE_LOCK_FILE } from '../directory/asideLock.js';
import { isInUse } from '../directory/Directory.js';
import { LockedDirectory } from '../directory/LockedDirectory.js';
import { type IndexLocation, withLocation } from '../IndexLocation.js';

/** Deletes an index under its lock, and its folder if nothing else is in it. Open readers keep their snapshots. */
export function deleteIndex(location: IndexLocation, options: { lockTimeoutMs?: number } = {}): Promise<void> {
  warnOfUnknownOptions('deleteIndex', { lockTimeoutMs: 0 }, options);
  return withLocation(location, async (directory) => {
    // In this order, a crash leaves a whole index or none, and never one that looks damaged.
    const stages = [isMarker, (name: string) => name === COMMIT_FILE, isWrittenOnce];
    const locked = await LockedDirectory.take(directory, options.lockTimeoutMs, () => {
      if (!stages.some((isInStage) => directory.list().some(isInStage))) throw noIndex(directory);
    });
    try {
      for (const isInStage of stages) {
        for (const name of directory.list().filter(isInStage)) {
          await locked.delete(name).catch((error) => {
            // What a reader holds open on Windows is no longer part of an index, and the next writer there sweeps it.
            if (!isWrittenOnce(name) || !isInUse(error)) throw error;
          });
        }
        await locked.syncNames();
      }
      await locked.delete(ASIDE_LOCK_FILE);
    } finally {
      locked.close();
    }
    if (directory.folder !== undefined) await rmdir(directory.folder).catch(() => {});
  });
}
