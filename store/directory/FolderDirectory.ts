import {
  close,
  closeSync,
  fdatasync,
  mkdirSync,
  openSync,
  readdirSync,
  rmdirSync,
  rmSync,
  unlinkSync,
  writeSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { localPath } from '../../engine/localPath.js';
import type { ReadableFile } from '../../engine/segment/files.js';
import { attempt, type Directory, hasCode, type Lock, storageError, type WritableFile } from './Directory.js';
import { renameOver, syncFolder, syncPath } from './durability.js';
import { identityOf } from './identityOf.js';
import { lockFile } from './locks.js';
import { DiskFile } from './readableFiles.js';

const LOCK_FILE = 'write.lock';

/** A folder of plain files. Taking the lock makes the folder. */
export class FolderDirectory implements Directory {
  readonly folder: string;
  /** The folders that `tryLock` made, deepest first. */
  private made: string[] = [];
  private madeAreDurable = true;

  constructor(readonly location: string) {
    this.folder = resolve(localPath(location));
  }

  list(): string[] {
    try {
      return readdirSync(this.folder).filter((name) => name !== LOCK_FILE);
    } catch (error) {
      if (hasCode(error, 'ENOENT')) return [];
      throw storageError(error, 'list', this.folder);
    }
  }

  open(name: string): ReadableFile {
    return DiskFile.open(join(this.folder, name));
  }

  create(name: string): WritableFile {
    return createFile(join(this.folder, name));
  }

  rename(from: string, to: string): void {
    const path = join(this.folder, from);
    attempt('rename', path, () => renameOver(path, join(this.folder, to)));
  }

  /**
   * The name goes at once, before the path can come to mean another folder. Freeing the space takes longer, and is left
   * to the closing of a descriptor, off this thread.
   */
  async delete(name: string): Promise<void> {
    const path = join(this.folder, name);
    let descriptor: number | undefined;
    try {
      descriptor = openSync(path, 'r');
      unlinkSync(path);
    } catch (error) {
      if (!hasCode(error, 'ENOENT')) throw storageError(error, 'delete', path);
    } finally {
      await new Promise((resolve) => (descriptor === undefined ? resolve(null) : close(descriptor, resolve)));
    }
  }

  syncFile(name: string): Promise<void> {
    return syncWith(syncPath, join(this.folder, name));
  }

  async syncNames(): Promise<void> {
    // A new folder is itself a name in its parent.
    const parents = this.madeAreDurable ? [] : this.made.map((folder) => dirname(folder));
    await Promise.all([this.folder, ...parents].map((folder) => syncWith(syncFolder, folder)));
    this.madeAreDurable = true;
  }

  tryLock(): Lock | undefined {
    this.makeFolder();
    const identify = (): string | undefined => attempt('lock', this.folder, () => identityOf(this.folder));
    const identity = identify();
    const lock = lockFile(join(this.folder, LOCK_FILE));
    if (lock === undefined) return undefined;
    // A copy made of hard links has the same lock file in another folder.
    const isHeld = (): boolean => identify() === identity && lock.isHeld();
    const release = (): void => {
      this.removeIfUnused(isHeld);
      lock.release();
    };
    return { isHeld, release };
  }

  close(): void {}

  private makeFolder(): void {
    const top = attempt('make', this.folder, () => mkdirSync(this.folder, { recursive: true }));
    if (top === undefined) return;
    this.made = [];
    this.madeAreDurable = false;
    for (let folder = this.folder; folder.length >= top.length; folder = dirname(folder)) this.made.push(folder);
  }

  /** A writer that leaves no file leaves no lock and no new folder either. */
  private removeIfUnused(isHeld: () => boolean): void {
    try {
      if (this.list().length > 0 || !isHeld()) return;
      rmSync(join(this.folder, LOCK_FILE));
      if (this.made.length > 0) rmdirSync(this.folder);
    } catch {
      // Someone else has begun to use the folder, or has removed it.
    }
  }
}

function createFile(path: string): WritableFile {
  const descriptor = attempt('create', path, () => openSync(path, 'wx'));
  return {
    write: (bytes) =>
      attempt('write', path, () => {
        for (let done = 0; done < bytes.length; ) {
          done += writeSync(descriptor, bytes, done, Math.min(bytes.length - done, 1 << 30));
        }
      }),
    sync: () => syncWith(() => promisify(fdatasync)(descriptor), path),
    close: () => attempt('close', path, () => closeSync(descriptor)),
  };
}

async function syncWith(sync: (path: string) => Promise<void>, path: string): Promise<void> {
  try {
    await sync(path);
  } catch (error) {
    throw storageError(error, 'sync', path);
  }
}
