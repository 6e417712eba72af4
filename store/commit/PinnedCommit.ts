import type { ReadableFile } from '../../engine/segment/files.js';
import type { Segment, SegmentView } from '../../engine/segment/Segment.js';
import type { Directory } from '../directory/Directory.js';
import { type CommitFile, CommitReader, newestRecord, noIndex, openCommitted, readCommitFile } from './CommitFile.js';
import { type CommitRecord, filesOf } from './CommitRecord.js';

/**
 * The newest commit with all its files held open, for upkeep that takes its time beside a writer. It needs no schema
 * and no plugin. A file that could not be opened fails when it is read, so that the others can still be looked at.
 */
export class PinnedCommit {
  readonly record: CommitRecord;
  readonly reader: CommitReader;
  private readonly files = new Map<string, ReadableFile>();
  private readonly failures = new Map<string, unknown>();

  private constructor(
    directory: Directory,
    readonly commits: CommitFile,
    withHistory: boolean,
  ) {
    this.record = newestRecord(commits);
    this.reader = new CommitReader(directory, commits, (name) => this.lend(name));
    for (const name of filesOf(withHistory ? commits.records : [this.record])) {
      try {
        this.files.set(name, openCommitted(directory, commits, name));
      } catch (error) {
        this.failures.set(name, error);
      }
    }
  }

  static async use<T>(
    directory: Directory,
    use: (pinned: PinnedCommit) => T | Promise<T>,
    withHistory = false,
  ): Promise<T> {
    for (let commits = readCommitFile(directory); commits !== undefined; ) {
      const pinned: PinnedCommit = new PinnedCommit(directory, commits, withHistory);
      try {
        // A file may be missing only because a writer has moved on.
        if (pinned.failures.size > 0) commits = readCommitFile(directory, commits);
        if (commits === pinned.commits) return await use(pinned);
      } finally {
        for (const file of pinned.files.values()) file.close();
      }
    }
    throw noIndex(directory);
  }

  private lend(name: string): ReadableFile {
    const file = this.files.get(name);
    if (file === undefined) throw this.failures.get(name);
    return { name: file.name, size: file.size, read: (into, position) => file.read(into, position), close: () => {} };
  }
}

/** Opens the segments of a pinned commit, by shard, for the length of a call. */
export function withSegments<T>({ record, reader }: PinnedCommit, use: (shards: SegmentView[][]) => T): T {
  const opened: Segment[] = [];
  try {
    const shards = record.shards.map((entries) =>
      entries.map((entry) => {
        const segment = reader.segment(entry);
        opened.push(segment);
        return { segment, deletions: reader.deletions(entry) };
      }),
    );
    return use(shards);
  } finally {
    for (const segment of opened) segment.close();
  }
}
