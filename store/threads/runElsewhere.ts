import { isShortOfAddresses } from '../../engine/kernels/heap.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Workload } from './Thread.js';
import { threadPool } from './threadPool.js';

/**
 * Runs a task on a thread, only to spare this one. So if the thread fails, the work is done `here` after all.
 */
export async function runElsewhere<Task, Result>(
  workload: Workload,
  task: Task,
  here: () => Promise<Result>,
): Promise<Result> {
  if (isShortOfAddresses) return here();
  try {
    return await threadPool.run<Task, Result>(workload, task);
  } catch (error) {
    if (error instanceof CallaError && error.code === 'INTERNAL') return here();
    throw error;
  }
}
