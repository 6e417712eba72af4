import { setImmediate } from 'node:timers/promises';
import { checkSegment } from '../../engine/segment/checkSegment.js';
import type { Segment } from '../../engine/segment/Segment.js';
import { CallaError, type ErrorCode } from '../../grammar/CallaError.js';
import { type OptionNames, warnOfUnknownOptions } from '../../grammar/unknownOptions.js';
import type { CommitReader } from '../commit/CommitFile.js';
import { type CommitRecord, filesOf, type SegmentRecord } from '../commit/CommitRecord.js';
import { COMMIT_FILE } from '../commit/fileNames.js';
import { PinnedCommit } from '../commit/PinnedCommit.js';
import { damagedFile, hasCode } from '../directory/Directory.js';
import { type IndexLocation, withLocation } from '../IndexLocation.js';
import { shardOf } from '../IndexSnapshot.js';
import { summarizeCommit } from './listSnapshots.js';

export interface CheckReport {
  ok: boolean;
  /** One for each damaged file. */
  problems: { file: string; code: ErrorCode; message: string }[];
  /** Of all kept commits. */
  files: number;
  documents: number;
  segments: number;
  bytes: number;
}

export interface CheckOptions {
  /** From 0 to 1. */
  onProgress?(fraction: number): void;
}

const CHECK_OPTIONS: OptionNames<CheckOptions> = { onProgress: 0 };

/** Verifies every checksum of every kept commit, and recomputes its statistics. It takes no lock. */
export function checkIndex(location: IndexLocation, options: CheckOptions = {}): Promise<CheckReport> {
  warnOfUnknownOptions('checkIndex', CHECK_OPTIONS, options);
  return withLocation(location, async (directory) => {
    try {
      return await PinnedCommit.use(directory, (pinned) => checkFiles(pinned, options), true);
    } catch (error) {
      if (!hasCode(error, 'CORRUPT')) throw error;
      return { ok: false, problems: [problemOf(COMMIT_FILE, error)], files: 1, documents: 0, segments: 0, bytes: 0 };
    }
  });
}

async function checkFiles(
  { commits, record, reader }: PinnedCommit,
  { onProgress }: CheckOptions,
): Promise<CheckReport> {
  const checks = new Map<string, () => unknown>();
  for (const name of filesOf(commits.records)) checks.set(name, () => reader.json(name));
  for (const kept of commits.records) {
    for (const [shard, segments] of kept.shards.entries()) {
      for (const entry of segments) {
        checks.set(entry.file, () => checkInShard(reader, kept, shard, entry));
        if (entry.deletions) checks.set(entry.deletions.file, () => reader.deletions(entry));
      }
    }
  }
  const problems: CheckReport['problems'] = [];
  let done = 0;
  for (const [file, check] of checks) {
    try {
      check();
    } catch (error) {
      problems.push(problemOf(file, error));
    }
    onProgress?.(++done / checks.size);
    await setImmediate();
  }
  const { documents, segments, bytes } = summarizeCommit(record);
  return { ok: problems.length === 0, problems, files: checks.size + 1, documents, segments, bytes };
}

function checkInShard(reader: CommitReader, record: CommitRecord, shard: number, entry: SegmentRecord): void {
  const segment = reader.segment(entry);
  try {
    checkSegment(segment);
    checkRouting(segment, shard, record.shards.length);
    if (segment.sequence(segment.documentCount - 1) >= record.sequence) {
      throw damagedFile(segment.file.name, 'it holds writes that its commit does not count');
    }
  } finally {
    segment.close();
  }
}

function checkRouting(segment: Segment, shard: number, count: number): void {
  if (count === 1) return;
  for (const ids = segment.ids.terms.stream(); ids.next(); ) {
    if (shardOf(ids.term(), count) !== shard) throw damagedFile(segment.file.name, 'it holds an id of another shard');
  }
}

function problemOf(file: string, error: unknown): CheckReport['problems'][number] {
  if (!(error instanceof CallaError)) throw error;
  return { file, code: error.code, message: error.message };
}
