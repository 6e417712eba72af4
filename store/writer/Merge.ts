import { availableParallelism } from 'node:os';
import { isShortOfAddresses } from '../../engine/kernels/heap.js';
import { mergeSegments } from '../../engine/segment/mergeSegments.js';
import type { FileNamer } from '../commit/fileNames.js';
import type { SharedSegment, SharedView } from '../commit/SharedSegment.js';
import type { WrittenFile } from '../commit/writeFile.js';
import { describeMerge, MERGE_SCRIPT, type MergeTask, mergeCancelled } from '../merge/MergeTask.js';
import type { Workload } from '../threads/Thread.js';
import { threadPool } from '../threads/threadPool.js';
import type { FileKeeper } from './FileKeeper.js';

/** Shared by all indexes of this thread. At least two, so that small merges need not wait for a large one. */
const MERGES: Workload = { script: MERGE_SCRIPT, threads: Math.max(2, availableParallelism() - 1) };

/** One run of neighbouring segments on its way to becoming one. It holds its inputs and its output until `close`. */
export class Merge {
  cancelled = false;
  private readonly cancelFlag = new Int32Array(new SharedArrayBuffer(4));
  private readonly namer: FileNamer;
  private output: SharedSegment | undefined;

  constructor(
    readonly shard: number,
    readonly inputs: readonly SharedView[],
    /** The live size of the inputs. */
    readonly bytes: number,
    private readonly files: FileKeeper,
  ) {
    for (const { shared } of inputs) shared.retain();
    this.namer = files.lease();
  }

  async write(inWorker: boolean, onProgress: (fraction: number) => void): Promise<SharedSegment> {
    const { files, inputs, namer } = this;
    if (inWorker && !isShortOfAddresses) {
      const task = describeMerge(inputs, files, namer.next('seg'), this.cancelFlag);
      this.output = files.openSegment(await threadPool.run<MergeTask, WrittenFile>(MERGES, task, onProgress));
    } else {
      this.output = files.writeSegment(namer, (sink) => mergeSegments(inputs, sink));
    }
    this.checkWanted();
    // Synced here, where no writer waits for it.
    if (this.output.attached === undefined) await files.syncFile(this.output.name);
    onProgress(1);
    return this.output;
  }

  checkWanted(): void {
    if (this.cancelled) throw mergeCancelled();
  }

  cancel(): void {
    this.cancelled = true;
    Atomics.store(this.cancelFlag, 0, 1);
  }

  close(): void {
    for (const { shared } of this.inputs) shared.release();
    this.output?.release();
    this.files.endLease(this.namer);
  }
}
