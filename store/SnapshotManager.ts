import { CallaError } from '../grammar/CallaError.js';
import { type CommitFile, CommitReader, lineageOf, newestRecord, withCommitFile } from './commit/CommitFile.js';
import { continues, Versioner } from './commit/Lineage.js';
import type { Directory } from './directory/Directory.js';
import { forkBetween } from './forkBetween.js';
import type { IndexContext, IndexSnapshot } from './IndexSnapshot.js';
import { loadSnapshot, type Parts } from './loadSnapshot.js';

/** Called with each snapshot that has new writes. To use it after returning, retain it. */
export type ChangeListener = (snapshot: IndexSnapshot) => void;

/** The newest snapshot of an index: the one place from which snapshots are published. */
export class SnapshotManager {
  /** Rises whenever `sound` may have changed, in any index of this thread. */
  static changes = 0;
  /** The commit that was last read or written. The snapshot is ahead of it while writes wait to be persisted. */
  commits: CommitFile | undefined;
  parts: Parts = new Map();
  /** True while our own writer holds the lock, when nobody else can commit. */
  owned = false;
  readonly versioner = new Versioner();
  readonly listeners = new Set<ChangeListener>();
  /** Told, before it is published, of a commit with another history, and from which sequence number it differs. */
  readonly forkListeners = new Set<(sequence: number) => void>();
  private newest: IndexSnapshot | undefined;
  private failed = false;

  constructor(
    readonly directory: Directory,
    readonly context: IndexContext,
  ) {}

  /** Never stale in silence: if a newer commit could not be opened, this tries again, and throws why. */
  get snapshot(): IndexSnapshot {
    if (this.failed) this.refresh();
    if (this.newest === undefined) throw closedIndex(this.context.name);
    return this.newest;
  }

  /** The same, if that takes no reading and cannot throw. */
  get sound(): IndexSnapshot | undefined {
    return this.failed ? undefined : this.newest;
  }

  /** As of the commit that was last read. */
  get isFollower(): boolean {
    return this.commits !== undefined && newestRecord(this.commits).follower === true;
  }

  /** Those of the newest segments, and a writer's lock and commit file. */
  get openFiles(): number {
    let files = this.owned ? 2 : 0;
    for (const { segment } of this.newest?.views ?? []) if (segment.file.descriptor !== undefined) files++;
    return files;
  }

  /** Catches up with what other writers have committed. */
  refresh(): void {
    if (this.owned) return;
    try {
      this.catchUp();
    } catch (error) {
      this.failed = true;
      SnapshotManager.changes++;
      throw error;
    }
  }

  private catchUp(): void {
    const loaded = withCommitFile(
      this.directory,
      (commits) => {
        if (commits === this.commits) return undefined;
        const reader = new CommitReader(this.directory, commits);
        return { commits, ...loadSnapshot(reader, newestRecord(commits), this.context, this.parts) };
      },
      this.commits,
    );
    this.failed = false;
    if (loaded === undefined) return;
    if (this.forkListeners.size > 0) notify((commits) => this.tellOfFork(commits, loaded.snapshot), loaded.commits);
    this.commits = loaded.commits;
    this.parts = loaded.parts;
    this.publish(loaded.snapshot);
  }

  private tellOfFork(commits: CommitFile, snapshot: IndexSnapshot): void {
    const { newest } = this;
    if (newest?.indexId !== snapshot.indexId) return;
    if (this.commits !== undefined && continues(lineageOf(commits), lineageOf(this.commits))) return;
    const fork = forkBetween(newest, snapshot);
    for (const listener of this.forkListeners) listener(fork);
  }

  /** Forgets all that was read or written: the next use opens whatever the directory holds by then. */
  forget(): void {
    this.commits = undefined;
    this.parts = new Map();
    this.failed = true;
    SnapshotManager.changes++;
  }

  /** Takes over one reference to `snapshot`. */
  publish(snapshot: IndexSnapshot): void {
    const last = this.newest;
    this.newest = snapshot;
    SnapshotManager.changes++;
    this.failed = false;
    last?.release();
    if (last?.generation === snapshot.generation && last.indexId === snapshot.indexId) return;
    for (const listener of this.listeners) notify(listener, snapshot);
  }

  close(): void {
    this.newest?.release();
    this.newest = undefined;
    SnapshotManager.changes++;
    this.failed = false;
    this.listeners.clear();
    this.forkListeners.clear();
  }
}

export function closedIndex(name: string): CallaError {
  return new CallaError('CLOSED', `The index "${name}" is closed. Open it again to use it.`);
}

/** A listener that throws must not undo, or seem to undo, what it was told of. */
export function notify<T>(listener: ((value: T) => void) | undefined, value: T): void {
  try {
    listener?.(value);
  } catch (error) {
    process.emitWarning(error instanceof Error ? error : String(error));
  }
}
