import { mergeSegments } from '../../engine/segment/mergeSegments.js';
import { withDefaults } from '../../grammar/limits.js';
import { liveCount, type SharedSegment, type SharedView } from '../commit/SharedSegment.js';
import type { MergeSettings } from '../IndexOptions.js';
import type { IndexSnapshot } from '../IndexSnapshot.js';
import { applyMerge, sizeOf } from '../merge/applyMerge.js';
import { mergeCancelled } from '../merge/MergeTask.js';
import {
  DEFAULT_MERGE_POLICY,
  type MergePolicy,
  planFullMerge,
  planMerges,
  type Run,
  type SegmentSize,
} from '../merge/planMerges.js';
import { allSettled, handled } from '../promises.js';
import { notify } from '../SnapshotManager.js';
import type { MergeOptions } from '../Write.js';
import type { Draft, Job } from './Draft.js';
import type { FileKeeper } from './FileKeeper.js';
import { Merge } from './Merge.js';

const DEFAULTS = { ...DEFAULT_MERGE_POLICY, auto: true, inlineBytes: 32 << 10, maxSegments: 48 };
/** Closing waits for merges up to this size, or a program that writes a little and exits would never merge. */
const FINISH_BYTES = 32 << 20;
const RETRY_MS = 10_000;

/** What the merger needs of the write queue. */
export interface MergeHost {
  snapshot(): IndexSnapshot;
  submit<T>(job: Job<T>): Promise<T>;
  wake(): void;
  report(error: Error): void;
}

/** Decides when merges run, and sees them through. */
export class Merger {
  private readonly settings: MergeSettings & typeof DEFAULTS;
  /** Each with a promise of its end, which never fails. */
  private readonly running = new Map<Merge, Promise<unknown>>();
  private readonly busy = new Set<SharedSegment>();
  private readonly failedAt = new WeakMap<SharedSegment, number>();
  private fullMerges = 0;
  private lastFullMerge: Promise<unknown> = Promise.resolve();
  private paused = false;
  private stopped = false;

  constructor(
    settings: MergeSettings,
    private readonly host: MergeHost,
  ) {
    this.settings = withDefaults<MergeSettings & typeof DEFAULTS>(DEFAULTS, settings);
  }

  get isActive(): boolean {
    return this.running.size > 0 || this.fullMerges > 0;
  }

  /** Whether writes should wait for merges. */
  get isBehind(): boolean {
    if (this.running.size === 0) return false;
    const { maxSegments, maxSegmentBytes } = this.settings;
    const canGrow = ({ segment }: SharedView): boolean => segment.file.size < maxSegmentBytes / 2;
    return this.host.snapshot().shards.some((views) => views.filter(canGrow).length > maxSegments);
  }

  /** Does, within a draft, the merges that are too small to be worth a worker. */
  tidy(draft: Draft): Promise<void> {
    const { auto, inlineBytes } = this.settings;
    const policy = { ...this.settings, maxSegmentBytes: auto ? inlineBytes : 0 };
    return mergeInline(draft, policy, (view) => this.isTaken(view));
  }

  /** Starts the background merges that are called for: at most one small and one large at a time, smallest first. */
  consider(files: FileKeeper): void {
    if (!this.settings.auto || this.paused || this.stopped) return;
    const isLarge = ({ bytes }: { bytes: number }): boolean => bytes > FINISH_BYTES;
    for (const { shard, inputs, bytes } of this.planAll((sizes) => planMerges(sizes, this.settings))) {
      if ([...this.running.keys()].some((other) => isLarge(other) === isLarge({ bytes }))) continue;
      const merge = new Merge(shard, inputs, bytes, files);
      this.start(merge).catch((error: Error) => merge.cancelled || this.host.report(error));
    }
  }

  /** Merges each shard down to `maxSegments`, after any earlier such call. */
  async mergeFully(options: MergeOptions): Promise<void> {
    this.fullMerges++;
    try {
      const files = await this.host.submit({ durable: false, run: (draft) => draft.files });
      const turn = this.lastFullMerge.then(() => this.runFullMerge(files, options));
      this.lastFullMerge = turn.catch(() => {});
      await turn;
    } finally {
      this.fullMerges--;
      this.host.wake();
    }
  }

  async whenIdle(): Promise<void> {
    while (this.running.size > 0) await Promise.all(this.running.values());
  }

  async stop(): Promise<void> {
    this.stopped = true;
    for (const merge of this.running.keys()) if (merge.bytes > FINISH_BYTES) merge.cancel();
    await this.whenIdle();
    await this.lastFullMerge;
  }

  /** Cancels every merge, whatever its size. */
  abandon(): Promise<void> {
    for (const merge of this.running.keys()) merge.cancel();
    return this.stop();
  }

  private async runFullMerge(files: FileKeeper, { maxSegments = 1, signal, onProgress }: MergeOptions): Promise<void> {
    this.paused = true;
    for (const merge of this.running.keys()) merge.cancel();
    await this.whenIdle();
    // Planned between two drafts, when no inline merge is taking segments away.
    const { finished } = await this.host.submit({
      durable: false,
      alone: true,
      run: () => {
        this.paused = false;
        if (signal?.aborted || this.stopped) throw mergeCancelled();
        const runs = this.planAll((sizes) => planFullMerge(sizes, maxSegments));
        const merges = runs.map(({ shard, inputs, bytes }) => new Merge(shard, inputs, bytes, files));
        return { finished: handled(this.runTogether(merges, signal, onProgress)) };
      },
    });
    await finished;
    await this.host.submit({ durable: true, rewrite: true, run: () => {} });
  }

  private async runTogether(
    merges: Merge[],
    signal?: AbortSignal,
    onProgress?: (fraction: number) => void,
  ): Promise<void> {
    const total = merges.reduce((sum, { bytes }) => sum + bytes, 0);
    const done = merges.map(() => 0);
    const cancel = (): void => {
      for (const merge of merges) merge.cancel();
    };
    const progressOf = (i: number) => (fraction: number) => {
      done[i] = fraction * merges[i].bytes;
      notify(onProgress, done.reduce((sum, bytes) => sum + bytes) / total);
    };
    signal?.addEventListener('abort', cancel);
    try {
      await allSettled(merges.map((merge, i) => this.start(merge, progressOf(i))));
    } finally {
      signal?.removeEventListener('abort', cancel);
    }
  }

  /** Smallest first. */
  private planAll(plan: (sizes: SegmentSize[]) => Run[]): Pick<Merge, 'shard' | 'inputs' | 'bytes'>[] {
    const runs = this.host.snapshot().shards.flatMap((views, shard) => {
      const sizes = views.map((view) => sizeOf(view, this.isTaken(view)));
      return plan(sizes).map(({ start, end, bytes }) => ({ shard, inputs: views.slice(start, end), bytes }));
    });
    return runs.sort((a, b) => a.bytes - b.bytes);
  }

  private start(merge: Merge, onProgress?: (fraction: number) => void): Promise<void> {
    for (const { shared } of merge.inputs) this.busy.add(shared);
    const result = this.perform(merge, onProgress).finally(async () => {
      merge.close();
      for (const { shared } of merge.inputs) this.busy.delete(shared);
      // Ends as a job, after which the queue sweeps, considers the next merge and looks again at stalled writes.
      const end = (): boolean => this.running.delete(merge);
      await this.host.submit({ durable: false, urgent: true, run: end }).catch(end);
    });
    this.running.set(merge, Promise.allSettled([result]));
    return result;
  }

  private async perform(merge: Merge, onProgress?: (fraction: number) => void): Promise<void> {
    const { shard, inputs, bytes } = merge;
    const { inlineBytes, beforePublish } = this.settings;
    try {
      const inWorker = inputs.reduce((sum, { segment }) => sum + segment.file.size, 0) > inlineBytes;
      const merged = await merge.write(inWorker, (fraction) => {
        notify(this.settings.onProgress, { shard, segments: inputs.length, bytes, fraction });
        onProgress?.(fraction);
      });
      await beforePublish?.();
      merge.checkWanted();
      const run = (draft: Draft): void => {
        const views = applyMerge(draft.snapshot.shards[shard] ?? [], inputs, merged);
        if (views !== undefined) draft.rearrange(shard, views);
      };
      await this.host.submit({ durable: false, urgent: true, run });
    } catch (error) {
      if (!merge.cancelled) for (const { shared } of inputs) this.failedAt.set(shared, performance.now());
      throw error;
    }
  }

  private isTaken({ shared }: SharedView): boolean {
    return this.busy.has(shared) || performance.now() - (this.failedAt.get(shared) ?? -RETRY_MS) < RETRY_MS;
  }
}

/**
 * In the shards that a draft changed, drops the segments with nothing live, and merges up to `policy.maxSegmentBytes`
 * on this thread. Segments that are `taken` stay as they are.
 */
async function mergeInline(draft: Draft, policy: MergePolicy, isTaken: (view: SharedView) => boolean): Promise<void> {
  const nextRun = (views: readonly SharedView[]): Run | undefined => {
    const sizes = views.map((view) => sizeOf(view, isTaken(view) || view.segment.file.size > policy.maxSegmentBytes));
    return planMerges(sizes, policy)[0];
  };
  for (const [shard, changed] of draft.snapshot.shards.entries()) {
    if (changed === draft.base.shards[shard]) continue;
    let views = changed.filter((view) => liveCount(view) > 0 || isTaken(view));
    for (let run = nextRun(views); run !== undefined; run = nextRun(views)) {
      const inputs = views.slice(run.start, run.end);
      const merged = draft.writeSegment((sink) => mergeSegments(inputs, sink));
      views = views.toSpliced(run.start, inputs.length, merged);
      if (draft.pacer.due) await draft.pacer.rest();
    }
    if (changed.some((view, i) => view !== views[i])) draft.rearrange(shard, views);
  }
}
