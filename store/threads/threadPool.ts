import { isShortOfAddresses } from '../../engine/kernels/heap.js';
import { CallaError } from '../../grammar/CallaError.js';
import { type Pending, Thread, type Workload } from './Thread.js';

interface Waiting extends Pending {
  workload: Workload;
  task: unknown;
}

/** Every worker of the process: those that search, merge and load. None starts until there is work for it. */
class ThreadPool {
  private readonly threads = new Set<Thread>();
  private readonly unusable = new WeakSet<Workload>();
  private waiting: Waiting[] = [];

  /** Runs a task on a thread that it has to itself. The tasks of a workload start in order. */
  run<Task, Result>(workload: Workload, task: Task, onProgress?: Pending['onProgress']): Promise<Result> {
    return new Promise<unknown>((resolve, reject) => {
      this.waiting.push({ workload, task, onProgress, resolve, reject });
      this.dispatch();
    }).catch((cause) => {
      if (cause instanceof CallaError) throw cause;
      throw new CallaError('INTERNAL', `A worker thread failed: ${cause?.stack ?? cause}`, { cause });
    }) as Promise<Result>;
  }

  /** The threads of a workload, ready or not, after starting any that are missing. None if they cannot start. */
  start(workload: Workload, count = workload.threads): Thread[] {
    if (isShortOfAddresses) return [];
    const threads = this.threadsOf(workload);
    try {
      while (threads.length < Math.min(count, workload.threads) && !this.unusable.has(workload)) {
        threads.push(this.spawn(workload));
      }
    } catch {
      this.giveUp(workload);
    }
    return threads;
  }

  /** Ends a workload's threads at once. Its tasks, begun or not, fail with `CANCELLED`. Later ones get new threads. */
  async stop(workload: Workload): Promise<void> {
    const reason = new CallaError('CANCELLED', 'The work was cancelled.');
    const abandoned = this.waiting.filter((waiting) => waiting.workload === workload);
    this.waiting = this.waiting.filter((waiting) => waiting.workload !== workload);
    await Promise.all([...this.threads].map((thread) => thread.workload === workload && thread.stop(reason)));
    for (const { reject } of abandoned) reject(reason);
  }

  private dispatch(): void {
    this.waiting = this.waiting.filter(({ workload, task, onProgress, resolve, reject }) => {
      const threads = this.threadsOf(workload);
      const idle = threads.find((thread) => thread.tasks === 0);
      if (idle === undefined && threads.length >= workload.threads) return true;
      try {
        const running = (idle ?? this.spawn(workload)).run(task, onProgress);
        running.then(resolve, reject).finally(() => this.dispatch());
      } catch (error) {
        reject(error);
      }
      return false;
    });
  }

  private threadsOf(workload: Workload): Thread[] {
    return [...this.threads].filter((thread) => thread.workload === workload && thread.state !== 'stopped');
  }

  private spawn(workload: Workload): Thread {
    const thread = new Thread(workload);
    this.threads.add(thread);
    void thread.exited.then((neverStarted) => {
      this.threads.delete(thread);
      if (neverStarted) this.giveUp(workload);
    });
    return thread;
  }

  private giveUp(workload: Workload): void {
    if (!this.unusable.has(workload)) workload.onUnusable?.();
    this.unusable.add(workload);
  }
}

export const threadPool = new ThreadPool();
