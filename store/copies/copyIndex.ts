import { CallaError } from '../../grammar/CallaError.js';
import { type CommitFile, lineageOf, newestRecord, readIfWhole } from '../commit/CommitFile.js';
import { CommitLog } from '../commit/CommitLog.js';
import { type CommitRecord, filesOf, followerRefusal } from '../commit/CommitRecord.js';
import { type FileNamer, isWrittenOnce } from '../commit/fileNames.js';
import { ancestryAfter, isSameVersion, type Lineage } from '../commit/Lineage.js';
import { PinnedCommit } from '../commit/PinnedCommit.js';
import { writeChunks } from '../commit/writeFile.js';
import { type Directory, damagedFile } from '../directory/Directory.js';
import { LockedDirectory } from '../directory/LockedDirectory.js';
import { MemoryFile } from '../directory/readableFiles.js';
import { FileKeeper } from '../writer/FileKeeper.js';
import { replaceOpenFile } from '../writer/replaceOpenFile.js';
import type { BackupOptions, Copied } from './CopyOptions.js';
import type { Offer, Offered, OfferedFile, Origin } from './Origin.js';
import { refuseLoss } from './standingOf.js';
import { isWholeSegment, verifyFile } from './verifyFile.js';

export interface CopyTask extends BackupOptions {
  /**
   * A backup may lose no write of its destination. A restore may, and its commit undoes them. Following is a backup that
   * leaves its destination read-only, and is made so often that it trusts what it has verified before.
   */
  purpose: 'backup' | 'restore' | 'follow';
  signal?: AbortSignal;
}

/** Makes `directory` hold the origin's commit, atomically. Until then, whatever it held stays whole. */
export async function copyIndex(origin: Origin, directory: Directory, task: CopyTask): Promise<Copied> {
  if (task.purpose === 'follow' && !task.replace) await refuseEarly(origin, directory, task);
  const target = await LockedDirectory.take(directory, task.lockTimeoutMs);
  try {
    const existing = readIfWhole(target);
    const isFollower = existing !== undefined && newestRecord(existing).follower;
    if (isFollower && task.purpose !== 'follow' && !task.replace) throw followerRefusal(target.location);
    const held = await heldBy(target, existing, Boolean(isFollower) && task.purpose === 'follow' && !task.replace);
    return await origin.offer(
      async (offer) => {
        const undoes =
          task.purpose === 'restore' && existing && newestRecord(existing).indexId === offer.record.indexId;
        if (existing && !task.replace && !undoes) await refuseHarm(target, offer, task);
        return new Copy(target, existing, held, task).commit(offer, origin.location);
      },
      { held: () => [...held], signal: task.signal },
    );
  } catch (error) {
    throw target.causeOf(error);
  } finally {
    target.close();
  }
}

/**
 * A follower tries again and again, also once its copy has been promoted. Taking the lock and verifying every segment
 * only to be refused would keep that index's own writer out.
 */
async function refuseEarly(origin: Origin, directory: Directory, task: CopyTask): Promise<void> {
  const existing = readIfWhole(directory);
  if (existing === undefined || newestRecord(existing).follower) return;
  const held = (): string[] => [...filesOf(existing.records)];
  await origin.offer((offer) => refuseHarm(directory, offer, task), { held, signal: task.signal });
}

/** Throws if the offer would take a write from the index in `directory`, or make a leader follow itself. */
function refuseHarm(directory: Directory, offer: Offer, { purpose }: CopyTask): Promise<void> {
  return PinnedCommit.use(directory, async (pinned) => {
    const lineage = lineageOf(pinned.commits);
    await refuseLoss(directory.location, { record: pinned.record, lineage, pinned }, offer);
    // A successor has gone on from the state that was written here, since a promotion is a commit.
    if (purpose !== 'follow' || lineage.version.copied || !isSameVersion(lineage.version, offer.lineage.version))
      return;
    throw new CallaError(
      'ALREADY_EXISTS',
      `${directory.location} takes writes, and its source has only what was written there: it may be that index itself, ` +
        'or its own follower. Follow another source, or ask to replace it (--replace).',
    );
  });
}

/** The files that need not be brought: whole segments, be they left by a copy that was cut short. */
async function heldBy(target: Directory, existing: CommitFile | undefined, trusts: boolean): Promise<Set<string>> {
  const committed = filesOf(existing?.records ?? []);
  const held = new Set(trusts ? existing?.attachments.keys() : []);
  for (const name of target.list().filter(isWrittenOnce)) {
    if (trusts && committed.has(name)) held.add(name);
    else if (name.endsWith('.seg') && (await isWholeSegment(target, name))) held.add(name);
  }
  return held;
}

/** One attempt to bring a commit into a directory. */
class Copy {
  private readonly files: FileKeeper;
  private readonly namer: FileNamer;
  private readonly log: CommitLog;
  private readonly small = new Map<string, Uint8Array>();
  private copiedBytes = 0;

  constructor(
    private readonly target: LockedDirectory,
    private readonly existing: CommitFile | undefined,
    private readonly held: ReadonlySet<string>,
    private readonly task: CopyTask,
  ) {
    this.files = new FileKeeper(target, 0);
    this.namer = this.files.lease();
    this.log = new CommitLog(target, existing, this.namer, 0);
  }

  async commit(offer: Offer, location: string): Promise<Copied> {
    const { target, files, log, task } = this;
    const { record, lineage } = commitAfter(this.existing, offer, task.purpose);
    const needed = filesOf([record]);
    if (this.isCurrent(record, lineage, needed)) return { record, copiedBytes: 0 };
    const before = new Set(target.list());
    try {
      await this.bring(offer, needed, location);
      await target.syncNames();
      await log.commit(record, lineage, this.small);
      return { record, copiedBytes: this.copiedBytes };
    } finally {
      log.close();
      files.endLease(this.namer);
      // A copy that failed takes away what it brought. A follower will try again, and keeps it.
      const spared = task.purpose === 'follow' ? needed : before;
      const isNeeded = (name: string): boolean => log.files.has(name) || (!log.durable && spared.has(name));
      if (!log.inDoubt) await files.sweep(isNeeded, () => log.verify());
    }
  }

  private isCurrent({ follower }: CommitRecord, { version }: Lineage, needed: ReadonlySet<string>): boolean {
    const { existing, held } = this;
    if (existing === undefined || !follower || !newestRecord(existing).follower) return false;
    const files = filesOf([newestRecord(existing)]);
    const hasAll = [...needed].every((name) => files.has(name) && held.has(name));
    return hasAll && isSameVersion(lineageOf(existing).version, version);
  }

  private async bring({ files, record }: Offer, needed: ReadonlySet<string>, location: string): Promise<void> {
    const { held, task } = this;
    const offered = new Set(files.map(({ name }) => name));
    for (const name of needed) {
      if (!offered.has(name) && !held.has(name)) throw damagedFile(`${location}/${name}`, 'it is missing');
      if (held.has(name) && !this.log.files.has(name)) await this.target.syncFile(name);
    }
    for (const [at, file] of files.entries()) {
      task.signal?.throwIfAborted();
      if (!held.has(file.name)) await this.receive(file, record);
      task.onProgress?.((at + 1) / files.length);
    }
  }

  /** It is what arrived that is verified, under the name that it has at its origin. */
  private async receive(file: OfferedFile, record: CommitRecord): Promise<void> {
    const { target } = this;
    if (file.isSmall) {
      const bytes = await bytesOf(file);
      await verifyFile(new MemoryFile(file.path, bytes), file.name, record);
      this.small.set(file.name, bytes);
      return;
    }
    const temporary = this.namer.next('tmp');
    await writeChunks(file.chunks(), target, temporary);
    const copy = target.open(temporary);
    const read = copy.read.bind(copy);
    await verifyFile({ name: file.path, size: copy.size, read, close: () => copy.close() }, file.name, record);
    // A segment that is there already is damaged, or it would be held.
    if (file.name.endsWith('.seg')) replaceOpenFile(target, temporary, file.name, this.namer);
    else target.rename(temporary, file.name);
    this.copiedBytes += file.size;
  }
}

async function bytesOf(file: OfferedFile): Promise<Uint8Array> {
  const bytes = new Uint8Array(file.size);
  let length = 0;
  for await (const chunk of file.chunks()) {
    if (length + chunk.length > bytes.length)
      throw new CallaError('CORRUPT', `${file.path} is damaged: it is too long.`);
    bytes.set(chunk, length);
    length += chunk.length;
  }
  return bytes;
}

/** What the destination is to commit. */
function commitAfter(existing: CommitFile | undefined, offered: Offered, purpose: CopyTask['purpose']): Offered {
  const record: CommitRecord = { ...offered.record, follower: purpose === 'follow' || undefined };
  const { version, ancestry } = offered.lineage;
  const lineage: Lineage = { version: { ...version, copied: true }, ancestry };
  if (existing === undefined) return { record, lineage };
  const [old, before] = [newestRecord(existing), lineageOf(existing)];
  const [isRelated, goesBack] = [old.indexId === record.indexId, purpose === 'restore'];
  // A restore comes after what it undoes, as a rollback does, so the other copies of the destination go on updating.
  if (goesBack && isRelated) lineage.ancestry = ancestryAfter(before, lineage);
  const isSame = !goesBack && isRelated && isSameVersion(before.version, version);
  // Readers that follow the destination must see its numbers rise.
  const generation = Math.max(record.generation, old.generation + (isSame ? 0 : 1));
  const time = goesBack || generation > record.generation ? Date.now() : record.time;
  return { record: { ...record, generation, sequence: Math.max(record.sequence, old.sequence), time }, lineage };
}
