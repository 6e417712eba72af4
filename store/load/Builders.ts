import { availableParallelism, totalmem } from 'node:os';
import { isShortOfAddresses } from '../../engine/kernels/heap.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import { mergeSegments } from '../../engine/segment/mergeSegments.js';
import type { SegmentView } from '../../engine/segment/Segment.js';
import type { FileNamer } from '../commit/fileNames.js';
import { type WrittenFile, writeFile } from '../commit/writeFile.js';
import {
  describeMerge,
  MERGE_SCRIPT,
  type MergeTask,
  type RemoteDestination,
  remoteDestination,
} from '../merge/MergeTask.js';
import { type RemoteMapping, remoteMapping } from '../threads/remoteMapping.js';
import type { Workload } from '../threads/Thread.js';
import { threadPool } from '../threads/threadPool.js';
import type { Draft } from '../writer/Draft.js';
import { WantedVectors } from '../writer/WantedVectors.js';
import { type BuiltSlice, buildSlice, type SliceOrder } from './buildSlice.js';
import { EmbeddingStage } from './EmbeddingStage.js';
import { loadCancelled } from './LoadOptions.js';

/** A slice as it crosses to another thread. */
export interface BuildTask extends SliceOrder {
  mapping: RemoteMapping;
  to: RemoteDestination;
}

const BYTES_PER_WORKER = 400 << 20;

export function defaultWorkers(): number {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return Math.max(1, Math.min(8, availableParallelism(), Math.floor(memory / BYTES_PER_WORKER)));
}

/**
 * Where the work of one load is done: on this thread until `useWorkers`, and from then on by its own threads. Slices
 * with text to embed stay here, with the embedders: those take far longer than the building.
 */
export class Builders {
  private workload: Workload | undefined;
  readonly workers: number;
  private readonly embeds: boolean;
  private readonly closed = new AbortController();

  constructor(
    private readonly draft: Draft,
    workers: number,
  ) {
    this.workers = isShortOfAddresses ? 0 : workers;
    this.embeds = draft.snapshot.mapping.embeddedFields.some(({ definition }) => definition.from !== undefined);
  }

  /** How many slices may be under way while the next is read. */
  get capacity(): number {
    return this.embeds ? 0 : this.workers;
  }

  /** Starts as many threads as there will be `slices`; any others start when they are needed. */
  useWorkers(slices = 2): void {
    if (this.workload !== undefined || this.workers === 0 || this.closed.signal.aborted) return;
    this.workload = { script: 'store/load/loadWorker.js', threads: this.workers };
    threadPool.start(this.workload, Math.min(slices, this.capacity));
  }

  async build(
    given: Omit<SliceOrder, 'prefix'>,
    mapping: Mapping,
    onProgress: (fraction: number) => void,
  ): Promise<BuiltSlice> {
    const { workload } = this;
    const { files } = this.draft;
    const order = { ...given, prefix: this.lease().prefix };
    if (workload === undefined || this.embeds) {
      const report = (fraction: number): void => {
        this.checkOpen();
        onProgress(fraction);
      };
      const vectors = this.embeds ? new WantedVectors(mapping, this.draft.base) : undefined;
      return buildSlice(order, mapping, files, report, vectors && new EmbeddingStage(vectors, this.closed.signal));
    }
    const task = { ...order, mapping: remoteMapping(mapping), to: remoteDestination(files) };
    return threadPool.run<BuildTask, BuiltSlice>(workload, task, onProgress);
  }

  async merge(views: readonly SegmentView[]): Promise<WrittenFile> {
    const { workload } = this;
    const { files } = this.draft;
    const name = this.lease().next('seg');
    if (workload === undefined) return writeFile(files, name, (sink) => mergeSegments(views, sink));
    return threadPool.run<MergeTask, WrittenFile>(workload, describeMerge(views, files, name, new Int32Array(1)));
  }

  /** Replaces the threads, so that the memory of building is given back before merges take theirs. */
  async turnToMerging(expectedMerges: number): Promise<void> {
    if (this.workload !== undefined) await threadPool.stop(this.workload);
    this.checkOpen();
    if (this.workload === undefined) return;
    this.workload = { script: MERGE_SCRIPT, threads: this.workers };
    // They start while this thread looks for repeated ids.
    threadPool.start(this.workload, expectedMerges);
  }

  checkOpen(): void {
    this.closed.signal.throwIfAborted();
  }

  /** Once this resolves, no thread reads or writes a file for the load. */
  async stop(): Promise<void> {
    this.closed.abort(loadCancelled());
    if (this.workload !== undefined) await threadPool.stop(this.workload);
  }

  private lease(): FileNamer {
    this.checkOpen();
    return this.draft.lease();
  }
}
