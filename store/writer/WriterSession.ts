import { randomUUID } from 'node:crypto';
import { Mapping } from '../../engine/schema/Mapping.js';
import type { CallaError } from '../../grammar/CallaError.js';
import { CommitReader, lineageOf, newestRecord, noIndex, readIfWhole } from '../commit/CommitFile.js';
import { CommitLog } from '../commit/CommitLog.js';
import { followerRefusal } from '../commit/CommitRecord.js';
import { isBuiltAside } from '../commit/fileNames.js';
import { DEFAULT_SMALL_FILE_BYTES } from '../commit/writeFile.js';
import type { ContainerData, Entries } from '../containers/ContainerChange.js';
import { isBuildingAside } from '../directory/asideLock.js';
import { hasCode } from '../directory/Directory.js';
import { LockedDirectory } from '../directory/LockedDirectory.js';
import type { IndexOptions } from '../IndexOptions.js';
import { IndexSnapshot } from '../IndexSnapshot.js';
import type { SnapshotManager } from '../SnapshotManager.js';
import { describeSnapshot } from './describeSnapshot.js';
import { FileKeeper } from './FileKeeper.js';

const DEFAULT_COMMIT_FILE_BYTES = 1 << 20;

/** What a writer may do when it finds no index that it can open. */
export interface Permit {
  create?: boolean | 'new';
  /** It is about to replace the documents and the schema, so it need not be able to read them. */
  replace?: boolean;
}

const UNREADABLE = ['CORRUPT', 'MISSING_PLUGIN', 'BAD_SCHEMA'];

/** One holding of the lock: the right to commit, and to delete files. */
export class WriterSession {
  readonly files: FileKeeper;
  private readonly log: CommitLog;
  /** The snapshot that the disk holds. */
  private saved: IndexSnapshot;

  private constructor(
    private readonly manager: SnapshotManager,
    private readonly directory: LockedDirectory,
    options: IndexOptions,
  ) {
    const { smallFileBytes = DEFAULT_SMALL_FILE_BYTES, commitFileBytes = DEFAULT_COMMIT_FILE_BYTES } = options;
    this.files = new FileKeeper(directory, smallFileBytes);
    this.log = new CommitLog(directory, manager.commits, this.files.lease(), commitFileBytes);
    this.saved = manager.snapshot;
    manager.owned = true;
  }

  static async open(manager: SnapshotManager, options: IndexOptions, permit: Permit): Promise<WriterSession> {
    // A follower's lock is often taken, and waiting for it would hide the reason.
    if (manager.isFollower) manager.refresh();
    refuseFollower(manager);
    // A folder made where one has just been moved away would swallow the one that is moved in next.
    const directory = await LockedDirectory.take(manager.directory, options.lockTimeoutMs, () => {
      if (!permit.create && manager.directory.list().length === 0) throw noIndex(manager.directory);
    });
    try {
      catchUp(manager, permit);
      refuseFollower(manager);
      const session = new WriterSession(manager, directory, options);
      await session.removeLeftovers();
      return session;
    } catch (error) {
      directory.close();
      throw error;
    }
  }

  /** Set once the index is known to be this writer's no longer. Then all that is left to do is `close`. */
  get loss(): CallaError | undefined {
    return this.directory.loss;
  }

  /** Throws the loss, if there is one to find. */
  verify(): void {
    this.log.verify();
  }

  causeOf(error: unknown): unknown {
    return this.directory.causeOf(error);
  }

  isSaved(snapshot: IndexSnapshot): boolean {
    return snapshot === this.saved;
  }

  lacksWritesOf(snapshot: IndexSnapshot): boolean {
    return snapshot.generation !== this.saved.generation;
  }

  /** Makes `snapshot` durable. With `rewrite`, the commit file then holds nothing that is no longer kept. */
  async commit(snapshot: IndexSnapshot, rewrite: boolean): Promise<void> {
    const { manager, files, log } = this;
    const namer = files.lease();
    try {
      // A write that found nothing to change still promises that the state it found will last.
      if (!rewrite && this.isSaved(snapshot)) return await log.settle();
      const { state, parts, written } = describeSnapshot(snapshot, manager.parts, files, namer);
      const fresh = written.filter(({ name }) => !log.files.has(name));
      const small = new Map(fresh.flatMap(({ name, bytes }) => (bytes ? [[name, bytes] as const] : [])));
      await files.sync(fresh.flatMap(({ name, bytes }) => (bytes ? [] : [name])));
      const last = log.commits && lineageOf(log.commits);
      const lineage = last && !this.lacksWritesOf(snapshot) ? last : manager.versioner.after(last);
      await log.commit(state, lineage, small, { rewrite });
      manager.parts = parts;
      this.saved = snapshot;
    } finally {
      manager.commits = log.commits;
      files.endLease(namer);
    }
  }

  /** Deletes the files that no kept commit, newest snapshot or running job needs. Open files stay readable. */
  async sweep(): Promise<void> {
    const { log } = this;
    if (log.inDoubt) return;
    const { views } = this.manager.snapshot;
    let sparesAside: boolean | undefined;
    const isNeeded = (name: string): boolean => {
      if (log.files.has(name) || views.some(({ shared }) => shared.name === name)) return true;
      if (!isBuiltAside(name)) return false;
      sparesAside ??= isBuildingAside(this.manager.directory);
      return sparesAside;
    };
    await this.files.sweep(isNeeded, () => log.verify(), !log.durable);
  }

  async close(): Promise<void> {
    await this.log.mend().catch(() => {});
    this.log.close();
    this.manager.commits = this.log.commits;
    this.manager.owned = false;
    if (this.loss !== undefined) this.manager.forget();
    this.directory.close();
  }

  /** Until the last commit is known to be durable, the one before it may yet be needed, and its files with it. */
  private async removeLeftovers(): Promise<void> {
    const { log } = this;
    try {
      if (log.commits === undefined || this.files.orphans((name) => log.files.has(name)).length === 0) return;
      await log.confirm();
      await this.sweep();
    } catch {
      // They go after the first commit instead.
    }
  }
}

function refuseFollower({ isFollower, context }: SnapshotManager): void {
  if (isFollower) throw followerRefusal(`The index "${context.name}"`);
}

/** Brings the manager up to date, or where `permit` allows gives it an empty index that is not yet committed. */
function catchUp(manager: SnapshotManager, permit: Permit): void {
  try {
    manager.refresh();
  } catch (error) {
    const isMissing = hasCode(error, 'NOT_FOUND');
    if (!(isMissing ? permit.create : permit.replace && UNREADABLE.some((code) => hasCode(error, code)))) throw error;
    manager.commits = isMissing ? undefined : readIfWhole(manager.directory);
    manager.parts = new Map();
    const last = manager.commits?.records.at(-1);
    manager.publish(
      new IndexSnapshot(manager.context, {
        indexId: last?.indexId ?? randomUUID(),
        generation: last?.generation ?? 0,
        sequence: last?.sequence ?? 0,
        keepCommits: last?.keepCommits ?? 1,
        mapping: Mapping.of({}, manager.context),
        shards: last?.shards.map(() => []) ?? [[]],
        containers: wholeContainers(manager),
      }),
    );
  }
}

/** They need no schema and no segment, so they outlive an index that cannot be opened. */
function wholeContainers({ directory, commits }: SnapshotManager): ContainerData {
  const containers = new Map<string, Entries>();
  if (commits === undefined) return containers;
  for (const [name, file] of newestRecord(commits).containers) {
    try {
      containers.set(name, new Map(new CommitReader(directory, commits).json<[string, string][]>(file)));
    } catch (error) {
      if (!hasCode(error, 'CORRUPT')) throw error;
    }
  }
  return containers;
}
