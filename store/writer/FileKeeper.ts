import { randomBytes } from 'node:crypto';
import type { ByteSink } from '../../engine/segment/files.js';
import { openSegment } from '../../engine/segment/openSegment.js';
import { attachedFile } from '../commit/CommitFile.js';
import { FileNamer, isWrittenOnce, prefixOf } from '../commit/fileNames.js';
import { SharedSegment } from '../commit/SharedSegment.js';
import { chunksOf, type Destination, type WrittenFile, writeChunks, writeFile } from '../commit/writeFile.js';
import type { Directory } from '../directory/Directory.js';
import { allSettled } from '../promises.js';
import { replaceOpenFile } from './replaceOpenFile.js';

/** Names, syncs and sweeps away the files of one writer. */
export class FileKeeper implements Destination {
  private readonly writerId = randomBytes(6).toString('hex');
  private leaseCount = 0;
  private readonly leased = new Set<string>();
  private readonly failedSyncs = new Set<string>();

  constructor(
    readonly directory: Directory,
    readonly smallFileBytes: number,
    /** Goes before the number of each job. */
    private readonly mark = '',
  ) {}

  /** Names for one job. Until `endLease`, no sweep touches them. */
  lease(): FileNamer {
    const namer = new FileNamer(`${this.writerId}-${this.mark}${(this.leaseCount++).toString(36)}`);
    this.leased.add(namer.prefix);
    return namer;
  }

  endLease(namer: FileNamer): void {
    this.leased.delete(namer.prefix);
  }

  writeSegment(namer: FileNamer, write: (sink: ByteSink) => void): SharedSegment {
    return this.openSegment(writeFile(this, namer.next('seg'), write));
  }

  /** Moves a file into the directory if it is large and its maker could not. */
  place(written: WrittenFile): WrittenFile {
    const { name, bytes } = written;
    if (bytes === undefined || bytes.length <= this.smallFileBytes) return written;
    return writeFile(this, name, (sink) => sink.write(bytes));
  }

  openSegment(written: WrittenFile): SharedSegment {
    const { name, bytes } = this.place(written);
    const file = bytes === undefined ? this.directory.open(name) : attachedFile(this.directory, name, bytes);
    return new SharedSegment(name, openSegment(file), bytes);
  }

  /** Makes new files durable, names and all. */
  async sync(names: readonly string[]): Promise<void> {
    if (names.length === 0) return;
    await allSettled(names.map((name) => this.syncFile(name)));
    await this.directory.syncNames();
  }

  async syncFile(name: string): Promise<void> {
    // After a failed sync the system may call the lost pages clean, and a second sync would succeed without them.
    if (this.failedSyncs.has(name)) await this.writeAgain(name);
    this.failedSyncs.add(name);
    await this.directory.syncFile(name);
    this.failedSyncs.delete(name);
  }

  /** Files that a writer made and that are neither leased nor needed. With `onlyOurs`, only this writer's. */
  orphans(isNeeded: (name: string) => boolean, onlyOurs = false): string[] {
    return this.directory
      .list()
      .filter((name) => !isNeeded(name) && isWrittenOnce(name) && !this.leased.has(prefixOf(name)))
      .filter((name) => !onlyOurs || name.startsWith(this.writerId));
  }

  /**
   * Deletes the orphans, each only once `verify` has found that the commit which spares it is still the one in force.
   * Those that the system refuses wait for the next sweep.
   */
  async sweep(isNeeded: (name: string) => boolean, verify: () => void, onlyOurs = false): Promise<void> {
    try {
      for (const name of this.orphans(isNeeded, onlyOurs)) {
        verify();
        await this.directory.delete(name).catch(() => {});
      }
    } catch {
      // They cost only space.
    }
  }

  /** Deletes every file that it named and that is no longer leased. */
  discard(): Promise<void> {
    const verify = (): void => {};
    return this.sweep(() => false, verify, true);
  }

  private async writeAgain(name: string): Promise<void> {
    const namer = this.lease();
    const file = this.directory.open(name);
    try {
      const temporary = namer.next('tmp');
      await writeChunks(chunksOf(file), this.directory, temporary);
      replaceOpenFile(this.directory, temporary, name, namer);
    } finally {
      file.close();
      this.endLease(namer);
    }
  }
}
