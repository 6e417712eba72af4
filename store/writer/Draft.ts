import { Deletions } from '../../engine/segment/Deletions.js';
import type { ByteSink } from '../../engine/segment/files.js';
import type { FileNamer } from '../commit/fileNames.js';
import type { SharedSegment, SharedView } from '../commit/SharedSegment.js';
import type { WrittenFile } from '../commit/writeFile.js';
import { type IndexContent, type IndexSnapshot, shardOf } from '../IndexSnapshot.js';
import { Pacer } from '../Pacer.js';
import { buildSegments, type Numbered } from './buildSegments.js';
import { Changes } from './Changes.js';
import type { FileKeeper } from './FileKeeper.js';

/** One change to an index. If it throws, it must leave the draft as it found it. */
export interface Job<T> {
  run(draft: Draft): T | Promise<T>;
  /** Resolves only once it, and all before it, is committed. */
  durable: boolean;
  /** It takes long, or needs all before it to be published, so it shares its commit with no other. */
  alone?: boolean;
  /** It is what stalled writes wait for, so it goes past them. */
  urgent?: boolean;
  /** The commit file is written anew, even if nothing changed. */
  rewrite?: boolean;
}

/** The next snapshot, as the writes of one group shape it. Nobody else sees it, and closing it undoes everything. */
export class Draft {
  readonly pacer = new Pacer();
  /** Without `pending`. */
  snapshot: IndexSnapshot;
  /** Plain writes gather here, so that a whole group adds one segment to a shard. */
  pending = new Changes();
  private readonly made: SharedSegment[] = [];
  private readonly leases: FileNamer[] = [];

  constructor(
    readonly base: IndexSnapshot,
    readonly files: FileKeeper,
  ) {
    this.snapshot = base.retain();
  }

  /** Makes a change that users can see. */
  change(changes: Partial<IndexContent>): void {
    this.moveTo(this.snapshot.with({ ...changes, generation: this.base.generation + 1 }));
  }

  /** Puts the same documents of one shard into other segments. */
  rearrange(shard: number, views: readonly SharedView[]): void {
    this.moveTo(this.snapshot.with({ shards: this.snapshot.shards.with(shard, views) }));
  }

  /** Runs `step` with nothing pending before or after. If it or `check` throws, the draft is as it was. */
  async atomically<T>(
    step: () => Promise<T>,
    check?: (before: IndexSnapshot, after: IndexSnapshot) => Promise<void>,
  ): Promise<T> {
    await this.flush();
    const before = this.snapshot.retain();
    try {
      const result = await step();
      await this.flush();
      await check?.(before, this.snapshot);
      return result;
    } catch (error) {
      this.pending = new Changes();
      this.moveTo(before.retain());
      throw error;
    } finally {
      before.release();
    }
  }

  /** Turns what is pending into deletions and new segments. If it throws, all is still pending. */
  async flush(): Promise<void> {
    const { pending, snapshot } = this;
    if (pending.isEmpty) return;
    const count = snapshot.shards.length;
    const work = snapshot.shards.map(() => ({ doomed: [] as string[], written: [] as Numbered[] }));
    let { sequence } = snapshot;
    for (const id of pending.doomed) work[shardOf(id, count)].doomed.push(id);
    for (const [id, document] of pending.written) work[shardOf(id, count)].written.push([document, sequence++]);
    const shards: (readonly SharedView[])[] = [];
    for (const [shard, { doomed, written }] of work.entries()) {
      const views = snapshot.shards[shard];
      const untouched = doomed.length === 0 && written.length === 0;
      shards.push(untouched ? views : [...(await this.deleteIds(views, doomed)), ...(await this.build(written))]);
    }
    this.change({ shards, sequence });
    this.pending = new Changes();
  }

  /** Names for files that no sweep may take until the draft closes. */
  lease(): FileNamer {
    const namer = this.files.lease();
    this.leases.push(namer);
    return namer;
  }

  /** The segment stays open until the draft closes, or for as long as a snapshot holds it. */
  writeSegment(write: (sink: ByteSink) => void): SharedView {
    return this.keep(this.files.writeSegment(this.lease(), write));
  }

  openSegment(written: WrittenFile): SharedView {
    return this.keep(this.files.openSegment(written));
  }

  close(): void {
    this.snapshot.release();
    for (const shared of this.made) shared.release();
    for (const namer of this.leases) this.files.endLease(namer);
  }

  private async deleteIds(views: readonly SharedView[], ids: readonly string[]): Promise<SharedView[]> {
    const result: SharedView[] = [];
    for (const view of views) {
      const docs: number[] = [];
      for (const id of ids) {
        for (const doc of view.segment.ids.terms.postings(id)?.docs() ?? []) docs.push(doc);
        if (this.pacer.due) await this.pacer.rest();
      }
      result.push(withDeleted(view, docs));
    }
    return result;
  }

  private async build(written: readonly Numbered[]): Promise<SharedView[]> {
    const site = { mapping: this.snapshot.mapping, to: this.files, pacer: this.pacer, lease: () => this.lease() };
    return (await buildSegments(written, site)).map((file) => this.openSegment(file));
  }

  private keep(shared: SharedSegment): SharedView {
    this.made.push(shared);
    return shared.view(Deletions.NONE);
  }

  private moveTo(snapshot: IndexSnapshot): void {
    this.snapshot.release();
    this.snapshot = snapshot;
  }
}

export function withDeleted(view: SharedView, docs: ArrayLike<number> & Iterable<number>): SharedView {
  return docs.length === 0 ? view : view.shared.view(view.deletions.with(docs));
}
