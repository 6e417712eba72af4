import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, type Directory, type Lock } from './Directory.js';
import { lockFile } from './locks.js';

export const ASIDE_LOCK_FILE = 'reindex.lock';

/** A directory that is no folder has no place for the file, so only this thread knows of its lock. */
const held = new WeakSet<Directory>();

/**
 * Takes the right to build files beside the writer, who spares them for as long as it is held. Undefined if it is taken.
 * The death of its holder frees it.
 */
export function tryAsideLock(directory: Directory): Lock | undefined {
  if (directory.folder === undefined) {
    if (held.has(directory)) return undefined;
    held.add(directory);
    return { release: () => held.delete(directory) };
  }
  const path = join(directory.folder, ASIDE_LOCK_FILE);
  const lock = lockFile(path);
  if (lock === undefined) return undefined;
  const release = (): void => {
    try {
      if (lock.isHeld()) attempt('delete', path, () => rmSync(path, { force: true }));
    } finally {
      lock.release();
    }
  };
  return { release };
}

export function isBuildingAside(directory: Directory): boolean {
  if (directory.folder !== undefined && !existsSync(join(directory.folder, ASIDE_LOCK_FILE))) return false;
  const lock = tryAsideLock(directory);
  lock?.release();
  return lock === undefined;
}
