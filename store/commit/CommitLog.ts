import { randomBytes } from 'node:crypto';
import type { Directory, WritableFile } from '../directory/Directory.js';
import type { CommitFile } from './CommitFile.js';
import { type CommitRecord, filesOf, historyWith } from './CommitRecord.js';
import { COMMIT_FILE, type FileNamer, isMarker, markedRevision, markerName } from './fileNames.js';
import { encodeFrame, encodeHeader, type Frame } from './frames.js';

/**
 * Writes the commit file, for the holder of the lock.
 *
 * A commit is one frame appended and one sync. The file is written anew, and published by a rename, when it has grown
 * long, and whenever its end is in doubt: on a writer's first commit, and after a failure.
 */
export class CommitLog {
  /** Open while the file is ours and ends in a whole frame. */
  private tail: WritableFile | undefined;
  private rewrittenBytes = 0;
  private markers: string[];
  private lastRevision: number;
  /** The files that the kept commits name. */
  files: ReadonlySet<string>;
  /** A commit failed and could not be taken back, so the disk may hold it. */
  inDoubt = false;
  /** `commits` is sure to survive a loss of power. A writer that was killed may have left it unsynced. */
  durable = false;
  /** No marker vouches for the commit that this writer found. */
  private readonly foundUnmarked: boolean;

  constructor(
    private readonly directory: Directory,
    public commits: CommitFile | undefined,
    private readonly namer: FileNamer,
    private readonly maxBytes: number,
  ) {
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
    state: Omit<CommitRecord, 'revision'>,
    small: ReadonlyMap<string, Uint8Array>,
    { rewrite = false } = {},
  ): Promise<CommitFile> {
    const { commits: last, tail } = this;
    const record = { ...state, revision: ++this.lastRevision };
    const records = historyWith(last?.records ?? [], record);
    const files = filesOf(records);
    const attachments = new Map([...(last?.attachments ?? []), ...small].filter(([name]) => files.has(name)));
    try {
      if (last && tail && !rewrite && last.end < Math.max(this.maxBytes, 2 * this.rewrittenBytes)) {
        const frame = encodeFrame(last.id, { records: [record], attachments: small });
        this.inDoubt = true;
        tail.write(frame);
        await tail.sync();
        this.inDoubt = false;
        this.commits = { id: last.id, end: last.end + frame.length, records, attachments };
      } else {
        this.commits = await this.rewrite({ records, attachments });
      }
    } catch (error) {
      this.close();
      await this.retract().catch(() => {});
      throw error;
    }
    this.files = files;
    this.durable = true;
    await this.mark(record.revision);
    return this.commits;
  }

  /** Syncs what an earlier writer left. */
  async confirm(): Promise<void> {
    await this.directory.syncFile(COMMIT_FILE);
    await this.directory.syncNames();
    this.durable = true;
  }

  /** Makes sure that a loss of power would leave `commits`, and neither the commit before nor one that failed. */
  async settle(): Promise<void> {
    await this.retract();
    if (this.foundUnmarked && !this.durable) await this.confirm();
  }

  /** Takes back a commit that is in doubt, by writing the one before it again. */
  async retract(): Promise<void> {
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

  private async rewrite({ records, attachments }: Frame): Promise<CommitFile> {
    this.close();
    const id = randomBytes(8).toString('hex');
    const bytes = Buffer.concat([encodeHeader(id), encodeFrame(id, { records, attachments })]);
    const name = this.namer.next('tmp');
    const file = this.directory.create(name);
    try {
      file.write(bytes);
      await file.sync();
      this.directory.rename(name, COMMIT_FILE);
      this.inDoubt = true;
      await this.directory.syncNames();
    } catch (error) {
      closeQuietly(file);
      await this.directory.delete(name).catch(() => {});
      throw error;
    }
    this.inDoubt = false;
    this.tail = file;
    this.rewrittenBytes = bytes.length;
    return { id, end: bytes.length, records, attachments };
  }

  /** The commit stands whether or not this works: a marker that lags vouches for less, never for too much. */
  private async mark(revision: number): Promise<void> {
    const name = markerName(revision);
    const [last, ...strays] = this.markers;
    this.markers = [];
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
