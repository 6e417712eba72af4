import { openSegment } from '../../engine/segment/openSegment.js';
import type { Segment } from '../../engine/segment/Segment.js';
import { CallaError } from '../../grammar/CallaError.js';
import { type OptionNames, warnOfUnknownOptions } from '../../grammar/unknownOptions.js';
import { type CommitFile, lineageOf, newestRecord, readIfWhole } from '../commit/CommitFile.js';
import { CommitLog } from '../commit/CommitLog.js';
import { type CommitRecord, filesOf } from '../commit/CommitRecord.js';
import { ancestryAfter, type Lineage } from '../commit/Lineage.js';
import { PinnedCommit } from '../commit/PinnedCommit.js';
import { copyFile } from '../commit/writeFile.js';
import type { Directory } from '../directory/Directory.js';
import { LockedDirectory } from '../directory/LockedDirectory.js';
import { type IndexLocation, withLocation } from '../IndexLocation.js';
import { FileKeeper } from '../writer/FileKeeper.js';
import { type CommitSummary, summarizeCommit } from './listSnapshots.js';
import { type Standing, standingOf } from './standingOf.js';

export interface BackupOptions {
  /** Lets the copy take the place of another index, or of a copy with writes that the source lacks. */
  replace?: boolean;
  lockTimeoutMs?: number;
  /** From 0 to 1. */
  onProgress?(fraction: number): void;
}

export interface BackupReport extends CommitSummary {
  /** Segments that the destination held already, whole, are not copied again. */
  copiedBytes: number;
}

const BACKUP_OPTIONS: OptionNames<BackupOptions> = { replace: 0, lockTimeoutMs: 0, onProgress: 0 };

/** What the destination is to commit. */
interface Copy {
  record: CommitRecord;
  lineage: Lineage;
}

const OBSTACLES: Record<Exclude<Standing, 'included'>, string> = {
  unrelated: 'another index',
  ahead: 'a later state of this index',
  diverged: 'a copy of this index that has diverged, with writes that would be lost',
};

/** A backup, or with `goesBack` a restore: then `to` may have writes that `from` lacks, which a new commit undoes. */
export function copyIndex(
  from: IndexLocation,
  to: IndexLocation,
  options: BackupOptions,
  goesBack: boolean,
): Promise<BackupReport> {
  warnOfUnknownOptions(goesBack ? 'a restore' : 'a backup', BACKUP_OPTIONS, options);
  return withLocation(from, (source) =>
    PinnedCommit.use(source, (pinned) =>
      withLocation(to, async (directory) => {
        // A schema that no reader would open must not take the place of one that works.
        pinned.reader.schema(pinned.record.schema);
        const target = await LockedDirectory.take(directory, options.lockTimeoutMs);
        try {
          const existing = readIfWhole(target);
          if (existing && !options.replace) await refuseLoss(pinned, target, existing, goesBack);
          return await commitCopy(pinned, copyOver(pinned.commits, existing, goesBack), target, existing, options);
        } catch (error) {
          throw target.causeOf(error);
        } finally {
          target.close();
        }
      }),
    ),
  );
}

async function refuseLoss(
  source: PinnedCommit,
  target: Directory,
  existing: CommitFile,
  goesBack: boolean,
): Promise<void> {
  if (goesBack && newestRecord(existing).indexId === source.record.indexId) return;
  const standing = await PinnedCommit.use(target, (copy) => standingOf(copy, source));
  if (standing === 'included') return;
  throw new CallaError(
    'ALREADY_EXISTS',
    `${target.location} holds ${OBSTACLES[standing]}. Choose another place, or ask to replace it (--replace).`,
  );
}

function copyOver(source: CommitFile, existing: CommitFile | undefined, goesBack: boolean): Copy {
  const [record, { version, ancestry }] = [newestRecord(source), lineageOf(source)];
  const lineage: Lineage = { version: { ...version, copied: true }, ancestry };
  if (existing === undefined) return { record, lineage };
  const [old, before] = [newestRecord(existing), lineageOf(existing)];
  const isRelated = old.indexId === record.indexId;
  // A restore comes after what it undoes, as a rollback does, so the other copies of the destination go on updating.
  if (goesBack && isRelated) lineage.ancestry = ancestryAfter(before, lineage);
  const isSame =
    !goesBack && isRelated && before.version.branch === version.branch && before.version.step === version.step;
  // Readers that follow the destination must see its numbers rise.
  const generation = Math.max(record.generation, old.generation + (isSame ? 0 : 1));
  const time = goesBack || generation > record.generation ? Date.now() : record.time;
  return { record: { ...record, generation, sequence: Math.max(record.sequence, old.sequence), time }, lineage };
}

async function commitCopy(
  { reader, commits }: PinnedCommit,
  { record, lineage }: Copy,
  target: LockedDirectory,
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
    await log.commit(record, lineage, small);
    return { ...summarizeCommit(record), copiedBytes };
  } finally {
    log.close();
    files.endLease(namer);
    // A copy that failed takes away only what it brought.
    const isNeeded = (name: string): boolean => log.files.has(name) || (!log.durable && before.has(name));
    if (!log.inDoubt) await files.sweep(isNeeded, () => log.verify());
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
