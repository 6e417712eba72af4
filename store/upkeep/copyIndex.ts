import { openSegment } from '../../engine/segment/openSegment.js';
import type { Segment } from '../../engine/segment/Segment.js';
import { CallaError } from '../../grammar/CallaError.js';
import { type CommitFile, readIfWhole } from '../commit/CommitFile.js';
import { CommitLog } from '../commit/CommitLog.js';
import { type CommitRecord, filesOf } from '../commit/CommitRecord.js';
import { PinnedCommit } from '../commit/PinnedCommit.js';
import { copyFile } from '../commit/writeFile.js';
import type { Directory } from '../directory/Directory.js';
import { takeLock } from '../directory/locks.js';
import { type IndexLocation, withLocation } from '../IndexLocation.js';
import { FileKeeper } from '../writer/FileKeeper.js';
import { type CommitSummary, summarizeCommit } from './listSnapshots.js';

export interface BackupOptions {
  /** Lets the copy take the place of another index. */
  replace?: boolean;
  lockTimeoutMs?: number;
  /** From 0 to 1. */
  onProgress?(fraction: number): void;
}

export interface BackupReport extends CommitSummary {
  /** Segments that the destination held already, whole, are not copied again. */
  copiedBytes: number;
}

/** A backup, or with `goesBack` a restore: then `to` may be ahead of `from`, and goes back as a new commit. */
export function copyIndex(
  from: IndexLocation,
  to: IndexLocation,
  options: BackupOptions,
  goesBack: boolean,
): Promise<BackupReport> {
  return withLocation(from, (source) =>
    PinnedCommit.use(source, (pinned) =>
      withLocation(to, async (target) => {
        const lock = await takeLock(target, options.lockTimeoutMs);
        try {
          const existing = readIfWhole(target);
          const record = recordOver(pinned.record, existing?.records.at(-1), target, { goesBack, ...options });
          return await commitCopy(pinned, record, target, existing, options);
        } finally {
          lock.release();
        }
      }),
    ),
  );
}

function recordOver(
  record: CommitRecord,
  old: CommitRecord | undefined,
  { location }: Directory,
  { goesBack, replace }: BackupOptions & { goesBack: boolean },
): CommitRecord {
  if (old === undefined) return record;
  const isOther = old.indexId !== record.indexId;
  const isAhead = old.generation > record.generation;
  if (!replace && (isOther || (isAhead && !goesBack))) {
    const what = isOther ? 'another index' : 'a later state of this index';
    throw new CallaError('ALREADY_EXISTS', `${location} holds ${what}. Choose another place, or ask to replace it.`);
  }
  if (!goesBack && !isOther && !isAhead) return record;
  // Readers that follow the destination must see its numbers rise.
  const generation = Math.max(record.generation, old.generation + 1);
  return { ...record, generation, sequence: Math.max(record.sequence, old.sequence), time: Date.now() };
}

async function commitCopy(
  { reader, commits }: PinnedCommit,
  record: CommitRecord,
  target: Directory,
  existing: CommitFile | undefined,
  { onProgress }: BackupOptions,
): Promise<BackupReport> {
  const files = new FileKeeper(target, 0);
  const namer = files.lease();
  const log = new CommitLog(target, existing, namer, 0);
  const segments = new Map(record.shards.flat().map((entry) => [entry.file, entry]));
  const committed = filesOf(existing?.records ?? []);
  const before = new Set(target.list());
  const needed = filesOf([record]);
  const small = new Map<string, Uint8Array>();
  let [copiedBytes, done] = [0, 0];
  try {
    for (const name of needed) {
      const attached = commits.attachments.get(name);
      const entry = segments.get(name);
      if (attached !== undefined) {
        small.set(name, attached);
      } else if (!(entry && committed.has(name) && isWhole(target, name))) {
        if (entry) verify(reader.segment(entry));
        else reader.unsealed(name);
        const file = reader.open(name);
        await copyFile(file, target, name, namer);
        copiedBytes += file.size;
      }
      onProgress?.(++done / needed.size);
    }
    await target.syncNames();
    await log.commit(record, small);
    return { ...summarizeCommit(record), copiedBytes };
  } finally {
    log.close();
    files.endLease(namer);
    // A copy that failed takes away only what it brought.
    const isNeeded = (name: string): boolean => log.files.has(name) || (!log.durable && before.has(name));
    if (!log.inDoubt) await files.sweep(isNeeded);
  }
}

function verify(segment: Segment): void {
  try {
    segment.verifyChecksums();
  } finally {
    segment.close();
  }
}

function isWhole(directory: Directory, name: string): boolean {
  try {
    verify(openSegment(directory.open(name)));
    return true;
  } catch {
    return false;
  }
}
