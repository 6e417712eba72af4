import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, type Directory, isInUse, type Lock } from './Directory.js';
import { lockFile } from './locks.js';

export const ASIDE_LOCK_FILE = 'reindex.lock';

const TURN_LOCK_FILE = 'turn.lock';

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
  return tryPassingLock(join(directory.folder, ASIDE_LOCK_FILE));
}

export function isBuildingAside(directory: Directory): boolean {
  return directory.folder === undefined ? held.has(directory) : isLocked(join(directory.folder, ASIDE_LOCK_FILE));
}

/** For as long as this is held, a writer that shares the folder lets go of its lock between commits, idle or not. */
export function askForTurn({ folder }: Directory): Lock | undefined {
  return folder === undefined ? undefined : tryPassingLock(join(folder, TURN_LOCK_FILE));
}

export function isTurnAskedFor({ folder }: Directory): boolean {
  return folder !== undefined && isLocked(join(folder, TURN_LOCK_FILE));
}

/** A lock whose file goes with it. */
function tryPassingLock(path: string): Lock | undefined {
  let lock: Required<Lock> | undefined;
  try {
    lock = lockFile(path);
  } catch (error) {
    // On Windows a deleted file keeps its name, and cannot be opened, until its holder has closed it.
    if (!isInUse(error)) throw error;
  }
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

function isLocked(path: string): boolean {
  if (!existsSync(path)) return false;
  const lock = tryPassingLock(path);
  lock?.release();
  return lock === undefined;
}
