import { availableParallelism, totalmem } from 'node:os';
import type { Mapping } from '../../engine/schema/Mapping.js';
import { mergeSegments } from '../../engine/segment/mergeSegments.js';
import type { SegmentView } from '../../engine/segment/Segment.js';
import type { FileNamer } from '../commit/fileNames.js';
import { describeMerge, remoteDestination } from '../merge/MergeTask.js';
import { TaskPool } from '../TaskPool.js';
import type { Draft } from '../writer/Draft.js';
import { type WrittenFile, writeFile } from '../writer/writeFile.js';
import { type BuiltSlice, buildSlice, type SliceOrder } from './buildSlice.js';
import type { LoadResult, LoadTask } from './LoadTask.js';
import { loadCancelled } from './loadCancelled.js';

const BYTES_PER_WORKER = 400 << 20;

export function defaultWorkers(): number {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return Math.max(1, Math.min(8, availableParallelism(), Math.floor(memory / BYTES_PER_WORKER)));
}

/** Where the work of one load is done: on this thread until `useWorkers`, and from then on by its own threads. */
export class Builders {
  private pool: TaskPool<LoadTask, LoadResult> | undefined;
  private closed = false;

  constructor(
    private readonly draft: Draft,
    readonly workers: number,
  ) {}

  /** Starts as many threads as there will be `slices`; any others start when they are needed. */
  useWorkers(slices = 2): void {
    if (this.pool !== undefined || this.workers === 0 || this.closed) return;
    this.pool = new TaskPool('store/load/loadWorker.js', this.workers);
    this.pool.warm(slices);
  }

  async build(
    given: Omit<SliceOrder, 'prefix'>,
    mapping: Mapping,
    onProgress: (fraction: number) => void,
  ): Promise<BuiltSlice> {
    const { pool } = this;
    const { files } = this.draft;
    const order = { ...given, prefix: this.lease().prefix };
    if (pool === undefined) {
      return buildSlice(order, mapping, files, (fraction) => {
        this.checkOpen();
        onProgress(fraction);
      });
    }
    const { schema, limits, plugins } = mapping;
    const to = remoteDestination(files);
    const task: LoadTask = { kind: 'build', ...order, schema, limits, plugins: plugins.specifiers, to };
    return (await pool.run(task, onProgress)) as BuiltSlice;
  }

  async merge(views: readonly SegmentView[]): Promise<WrittenFile> {
    const { pool } = this;
    const { files } = this.draft;
    const name = this.lease().next('seg');
    if (pool === undefined) return writeFile(files, name, (sink) => mergeSegments(views, sink));
    return (await pool.run(describeMerge(views, files, name, new Int32Array(1)))) as WrittenFile;
  }

  /** Replaces the threads, so that the memory of building is given back before merges take theirs. */
  async renew(): Promise<void> {
    await this.pool?.close();
    this.checkOpen();
  }

  checkOpen(): void {
    if (this.closed) throw loadCancelled();
  }

  /** Once this resolves, no thread reads or writes a file for the load. */
  async stop(): Promise<void> {
    this.closed = true;
    await this.pool?.close();
  }

  private lease(): FileNamer {
    this.checkOpen();
    return this.draft.lease();
  }
}
