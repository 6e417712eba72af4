import { randomBytes } from 'node:crypto';
import { hasCode, type WritableFile } from '../directory/Directory.js';
import type { LockedDirectory } from '../directory/LockedDirectory.js';
import { type CommitFile, newestRecord, readFrames, readIfWhole } from './CommitFile.js';
import { type CommitRecord, filesOf, historyWith } from './CommitRecord.js';
import { COMMIT_FILE, type FileNamer, isMarker, markedRevision, markerName } from './fileNames.js';
import { encodeFrame, encodeHeader } from './frames.js';
import type { Lineage } from './Lineage.js';

/**
 * Writes the commit file, for the holder of the lock.
 *
 * A commit is one frame appended and one sync. The file is written anew, and published by a rename, when it has grown
 * long, and whenever its end is in doubt: on a writer's first commit, and after a failure.
 */
export class CommitLog {
  /** Open while the file is ours and ends in a whole frame. */
  private tail: WritableFile | undefined;
  /** That of the file which was last put in place. While `inDoubt`, it may not be that of `commits`. */
  private fileId: string | undefined;
  private rewrittenBytes = 0;
  private markers: string[];
  private lastRevision: number;
  /** The files that the kept commits name. */
  files: ReadonlySet<string>;
  /** The disk may not hold `commits`: a later commit failed and could not be taken back, or the file was deleted. */
  inDoubt = false;
  /** `commits` is sure to survive a loss of power. A writer that was killed may have left it unsynced. */
  durable = false;
  /** No marker vouches for the commit that this writer found. */
  private foundUnmarked: boolean;

  constructor(
    private readonly directory: LockedDirectory,
    public commits: CommitFile | undefined,
    private readonly namer: FileNamer,
    private readonly maxBytes: number,
  ) {
    this.fileId = commits?.id;
    this.markers = directory.list().filter(isMarker);
    this.lastRevision = Math.max(markedRevision(this.markers), commits?.records.at(-1)?.revision ?? 0);
    this.foundUnmarked = this.lastRevision > markedRevision(this.markers);
    this.files = filesOf(commits?.records ?? []);
  }

  /**
   * Makes `state` the newest commit, durably, or throws and leaves the last one in force.
   * Its files that no earlier commit names are either in `small`, or synced in the directory.
   */
  async commit(
    state: Omit<CommitRecord, 'revision' | 'version'>,
    { version, ancestry }: Lineage,
    small: ReadonlyMap<string, Uint8Array>,
    { rewrite = false } = {},
  ): Promise<CommitFile> {
    this.verify();
    const { commits: last, tail } = this;
    const record = { ...state, version, revision: ++this.lastRevision };
    const records = historyWith(last?.records ?? [], record);
    const files = filesOf(records);
    const attachments = new Map([...(last?.attachments ?? []), ...small].filter(([name]) => files.has(name)));
    try {
      if (last && tail && !rewrite && last.end < Math.max(this.maxBytes, 2 * this.rewrittenBytes)) {
        const changed = ancestry === last.ancestry ? undefined : ancestry;
        const frame = encodeFrame(last.id, { records: [record], attachments: small, ancestry: changed });
        this.inDoubt = true;
        tail.write(frame);
        await tail.sync();
        const appended = { id: last.id, end: last.end + frame.length, records, attachments, ancestry };
        this.commits = this.isInPlace(appended) ? appended : await this.rewrite(appended);
        this.inDoubt = false;
      } else {
        this.commits = await this.rewrite({ records, attachments, ancestry });
      }
    } catch (error) {
      this.close();
      await this.mend().catch(() => {});
      throw error;
    }
    this.files = files;
    this.durable = true;
    await this.mark(record.revision);
    return this.commits;
  }

  /** Throws `LOCKED` unless the directory and its commit file are still this writer's. */
  verify(): void {
    if (this.isInPlace(this.commits, this.inDoubt)) return;
    this.close();
    this.inDoubt = true;
  }

  /** Syncs what an earlier writer left. */
  async confirm(): Promise<void> {
    await this.directory.syncFile(COMMIT_FILE);
    await this.directory.syncNames();
    this.durable = true;
  }

  /** Makes sure that a loss of power would leave `commits`, and neither the commit before nor one that failed. */
  async settle(): Promise<void> {
    await this.mend();
    const { commits } = this;
    if (!this.foundUnmarked || commits === undefined) return;
    if (!this.durable) await this.confirm();
    // Copies wait for the marker. It vouches only for a file that this writer has written, since a sync can succeed
    // without the pages that an earlier one lost.
    try {
      this.commits = await this.rewrite(commits);
      await this.mark(newestRecord(commits).revision);
    } catch {
      // On a full disk the index still opens, and the next commit makes the marker.
    }
  }

  /** Writes `commits` again if the disk may not hold it, which takes back a commit that failed. */
  async mend(): Promise<void> {
    this.verify();
    if (!this.inDoubt) return;
    if (this.commits !== undefined) {
      this.commits = await this.rewrite(this.commits);
    } else {
      await this.directory.delete(COMMIT_FILE);
      await this.directory.syncNames();
      this.inDoubt = false;
    }
  }

  close(): void {
    const { tail } = this;
    this.tail = undefined;
    closeQuietly(tail);
  }

  /**
   * Whether a reader would find `expected`, or with `orFailed` a failed commit of ours. False if the file alone was
   * deleted, which takes nothing from anyone and is mended by writing it again. Anything else is a loss, and is thrown.
   */
  private isInPlace(expected: CommitFile | undefined, orFailed = false): boolean {
    const { directory } = this;
    let found: CommitFile | undefined;
    try {
      found = expected ? readFrames(directory, expected) : readIfWhole(directory);
    } catch (error) {
      throw hasCode(error, 'CORRUPT') ? directory.lose('its commit file was written over') : error;
    }
    directory.verify();
    if (found === expected || (orFailed && found !== undefined && found.id === this.fileId)) return true;
    if (found !== undefined) throw directory.lose('its commit file was replaced');
    const present = new Set([...directory.list(), ...(expected?.attachments.keys() ?? [])]);
    if ([...filesOf(expected?.records ?? [])].every((name) => present.has(name))) return false;
    throw directory.lose('its files were deleted');
  }

  private async rewrite({ records, attachments, ancestry }: Omit<CommitFile, 'id' | 'end'>): Promise<CommitFile> {
    this.close();
    const id = randomBytes(8).toString('hex');
    const bytes = Buffer.concat([encodeHeader(id), encodeFrame(id, { records, attachments, ancestry })]);
    const written = { id, end: bytes.length, records, attachments, ancestry };
    const name = this.namer.next('tmp');
    const file = this.directory.create(name);
    try {
      file.write(bytes);
      await file.sync();
      this.verify();
      this.directory.rename(name, COMMIT_FILE);
      this.fileId = id;
      this.inDoubt = true;
      await this.directory.syncNames();
      if (!this.isInPlace(written)) throw this.directory.lose('its commit file was deleted');
    } catch (error) {
      closeQuietly(file);
      await this.directory.delete(name).catch(() => {});
      throw error;
    }
    this.inDoubt = false;
    this.tail = file;
    this.rewrittenBytes = bytes.length;
    return written;
  }

  /** The commit stands whether or not this works: a marker that lags vouches for less, never for too much. */
  private async mark(revision: number): Promise<void> {
    const name = markerName(revision);
    const [last, ...strays] = this.markers;
    this.markers = [];
    this.foundUnmarked = false;
    try {
      if (last === undefined) this.directory.create(name).close();
      else this.directory.rename(last, name);
      this.markers = [name];
      for (const stray of strays) await this.directory.delete(stray);
    } catch {
      // The next commit makes a new marker, and the next writer removes the old.
    }
  }
}

/** For a file whose contents are either synced or given up. */
function closeQuietly(file: WritableFile | undefined): void {
  try {
    file?.close();
  } catch {
    // Nothing depends on it.
  }
}
