import { createRequire } from 'node:module';
import { parentPort, type TransferListItem, Worker } from 'node:worker_threads';
import { CallaError, type ErrorData } from '../grammar/CallaError.js';

const IDLE_MS = 10_000;

type Reply<Result> = { progress: number } | { result: Result } | { error: ErrorData };

interface Pending<Task, Result> {
  task: Task;
  onProgress: ((fraction: number) => void) | undefined;
  resolve(result: Result): void;
  reject(error: CallaError): void;
}

/** Runs tasks, in order, on up to `size` threads. Threads start when needed, and idle ones keep no process alive. */
export class TaskPool<Task, Result> {
  private readonly waiting: Pending<Task, Result>[] = [];
  private readonly running = new Map<Worker, Pending<Task, Result>>();
  private readonly idle = new Map<Worker, NodeJS.Timeout>();

  /** `script` is a path under `dist/` that calls `serveTasks`. */
  constructor(
    private readonly script: string,
    private readonly size: number,
  ) {}

  /** Starts up to `count` threads now, so that they load while the first tasks are prepared. */
  warm(count: number): void {
    while (this.running.size + this.idle.size < Math.min(count, this.size)) this.rest(this.spawn());
  }

  run(task: Task, onProgress?: (fraction: number) => void): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ task, onProgress, resolve, reject });
      this.dispatch();
    });
  }

  /** Ends the threads. Their tasks, and those that wait, fail with `CANCELLED`. */
  async close(): Promise<void> {
    const workers = [...this.running.keys(), ...this.idle.keys()];
    const abandoned = [...this.waiting.splice(0), ...this.running.values()];
    for (const worker of workers) this.forget(worker);
    await Promise.all(workers.map((worker) => worker.terminate()));
    for (const { reject } of abandoned) reject(new CallaError('CANCELLED', 'The work was cancelled.'));
  }

  private dispatch(): void {
    while (this.waiting.length > 0 && this.running.size < this.size) {
      const [pending] = this.waiting.splice(0, 1);
      try {
        const [worker = this.spawn()] = this.idle.keys();
        worker.postMessage(pending.task);
        this.forget(worker);
        this.running.set(worker, pending);
        worker.ref();
      } catch (cause) {
        pending.reject(threadFailure(cause));
      }
    }
  }

  private spawn(): Worker {
    // The process's own flags, such as --eval or --input-type, are not for this script.
    const worker = new Worker(createRequire(import.meta.url).resolve(`#dist/${this.script}`), { execArgv: [] });
    const lose = (cause: unknown): void => {
      this.running.get(worker)?.reject(threadFailure(cause));
      this.forget(worker);
      this.dispatch();
    };
    worker.on('error', lose).on('exit', (code) => lose(`it exited with code ${code}`));
    return worker.on('message', (reply: Reply<Result>) => this.receive(worker, reply));
  }

  private receive(worker: Worker, reply: Reply<Result>): void {
    const pending = this.running.get(worker);
    if (pending === undefined) return;
    if ('progress' in reply) {
      pending.onProgress?.(reply.progress);
      return;
    }
    if ('result' in reply) pending.resolve(reply.result);
    else pending.reject(CallaError.fromJSON(reply.error));
    this.forget(worker);
    this.rest(worker);
    this.dispatch();
  }

  private rest(worker: Worker): void {
    worker.unref();
    const retire = (): void => {
      this.forget(worker);
      void worker.terminate();
    };
    this.idle.set(worker, setTimeout(retire, IDLE_MS).unref());
  }

  private forget(worker: Worker): void {
    clearTimeout(this.idle.get(worker));
    this.idle.delete(worker);
    this.running.delete(worker);
  }
}

/** The worker's side of a pool. `transfer` names the buffers of a result that move instead of being copied. */
export function serveTasks<Task, Result>(
  perform: (task: Task, onProgress: (fraction: number) => void) => Result | Promise<Result>,
  transfer: (result: Result) => TransferListItem[],
): void {
  const reply = (message: Reply<Result>, moved?: TransferListItem[]): void => parentPort?.postMessage(message, moved);
  parentPort?.on('message', async (task: Task) => {
    let reported = 0;
    try {
      const result = await perform(task, (progress) => {
        if (progress - reported < 0.01) return;
        reported = progress;
        reply({ progress });
      });
      reply({ result }, transfer(result));
    } catch (error) {
      reply({ error: (error instanceof CallaError ? error : threadFailure(error)).toJSON() });
    }
  });
}

function threadFailure(cause: unknown): CallaError {
  return new CallaError('INTERNAL', `A worker thread failed: ${cause instanceof Error ? cause.stack : cause}`, {
    cause,
  });
}
