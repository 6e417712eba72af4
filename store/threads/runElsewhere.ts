import { CallaError } from '../../grammar/CallaError.js';
import type { Workload } from './Thread.js';
import { threadPool } from './threadPool.js';

/**
 * Runs a task on a thread, only to spare this one. So if the thread fails, as in a bundle that lacks its script, the
 * work is done `here` after all.
 */
export async function runElsewhere<Task, Result>(
  workload: Workload,
  task: Task,
  here: () => Promise<Result>,
): Promise<Result> {
  try {
    return await threadPool.run<Task, Result>(workload, task);
  } catch (error) {
    if (error instanceof CallaError && error.code === 'INTERNAL') return here();
    throw error;
  }
}
