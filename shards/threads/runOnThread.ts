import { sharedCount } from '../../engine/memory/MemoryPool.js';
import { type MemoryLoan, NoRoom } from '../../engine/memory/RequestMemory.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { runInSlices } from '../../engine/search/runInSlices.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import type { Thread } from '../../store/threads/Thread.js';
import { onAbort } from '../onAbort.js';
import { adoptSpans, inSpan, isTraced, type SpanRecord } from '../tracing.js';
import { type CopyId, type Original, Originals } from './Originals.js';
import { type Parcel, unpack } from './parcel.js';

/** What a search thread is sent: a job on some snapshots, or word that an original is gone. */
export type SearchTask<Job> =
  | { forget: CopyId }
  | {
      job: Job;
      snapshots: CopyId[];
      /** The objects behind `snapshots` that the thread has not been sent before. */
      originals: Original[];
      timeoutMs: number;
      /** Shared. Set to 1 when the job should stop. */
      cancelFlag?: Int32Array;
      loan: MemoryLoan | undefined;
      isTraced: boolean;
    };

/** A job's result, and the bytes that were charged for it: until the search ends, and until the request does. */
export type Delivery<Result> = { working: number; kept: number; spans: SpanRecord[] } & (
  | { result: Result }
  | { parcel: Parcel; buffers: ArrayBuffer[] }
);

const originalsByThread = new WeakMap<Thread, Originals>();

/**
 * Runs a job on a search thread's copies of `snapshots`. They are held until it answers, even if the caller has given
 * up: it reads through this thread's file descriptors.
 */
export function runOnThread<Job, Result>(
  thread: Thread,
  snapshots: readonly SearchedSnapshot[],
  job: Job,
  deadline: Deadline,
): Promise<Result> {
  const run = (): Promise<Result> => deliver(thread, snapshots, job, deadline);
  return isTraced() ? inSpan('worker', {}, run) : run();
}

async function deliver<Job, Result>(
  thread: Thread,
  snapshots: readonly SearchedSnapshot[],
  job: Job,
  deadline: Deadline,
): Promise<Result> {
  deadline.check();
  const originals =
    originalsByThread.get(thread) ?? new Originals((forget) => thread.tell({ forget } satisfies SearchTask<Job>));
  originalsByThread.set(thread, originals);
  const { signal, memory } = deadline;
  const loan = memory.request?.lend();
  let delivery: Delivery<Result>;
  const cancelFlag = signal && sharedCount();
  const cancel = (): unknown => cancelFlag && Atomics.store(cancelFlag, 0, 1);
  for (const snapshot of snapshots) snapshot.retain();
  const unlisten = signal && onAbort(signal, cancel);
  try {
    const running = thread.run({
      job,
      snapshots: snapshots.map((snapshot) => originals.idOf(snapshot)),
      originals: originals.unsent,
      timeoutMs: deadline.remainingMs,
      cancelFlag,
      loan,
      isTraced: isTraced(),
    } satisfies SearchTask<Job>);
    originals.unsent.length = 0;
    delivery = (await running) as Delivery<Result>;
  } catch (cause) {
    if (cause instanceof CallaError && cause.code === 'BUSY') throw new NoRoom(cause.message);
    if (thread.state !== 'stopped') throw cause;
    throw new CallaError('SHARD_FAILED', 'A search thread stopped before it answered. Try again.', { cause });
  } finally {
    unlisten?.();
    for (const snapshot of snapshots) snapshot.release();
    if (loan !== undefined) memory.request?.recall(loan);
  }
  adoptSpans(delivery.spans);
  memory.charge(delivery.working, 'answer');
  memory.keep(delivery.kept, 'answer');
  return 'result' in delivery ? delivery.result : ((await runInSlices(unpack(delivery.parcel), deadline)) as Result);
}
