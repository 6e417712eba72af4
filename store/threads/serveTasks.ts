import { parentPort, type TransferListItem, workerData } from 'node:worker_threads';
import type { SharedCount } from '../../engine/memory/MemoryPool.js';
import { CallaError, type ErrorData } from '../../grammar/CallaError.js';

/** What a thread is sent. A task without an `id` gets no reply. */
export interface Call<Task = unknown> {
  id?: number;
  task: Task;
}

type Outcome = { progress: number } | { result: unknown } | { error: ErrorData } | { fault: Error };
export type Reply = 'ready' | ({ id: number } & Outcome);

/** The worker's side of the pool. `transfer` names the buffers of a result that move instead of being copied. */
export function serveTasks<Task, Result>(
  perform: (task: Task, onProgress: (fraction: number) => void) => Result | Promise<Result>,
  transfer?: (result: Result) => TransferListItem[],
): void {
  parentPort?.on('message', async ({ id, task }: Call<Task>) => {
    const reply = (outcome: Outcome, moved?: TransferListItem[]): void => {
      if (id !== undefined) parentPort?.postMessage({ id, ...outcome } satisfies Reply, moved);
    };
    let reported = 0;
    try {
      const result = await perform(task, (progress) => {
        if (progress - reported < 0.01) return;
        reported = progress;
        reply({ progress });
      });
      reply({ result }, transfer?.(result));
    } catch (error) {
      if (error instanceof CallaError) reply({ error: error.toJSON() });
      else reply({ fault: error instanceof Error ? error : new Error(String(error)) });
    }
    if (id !== undefined) Atomics.sub(workerData as SharedCount, 0, 1);
  });
  parentPort?.postMessage('ready' satisfies Reply);
}
