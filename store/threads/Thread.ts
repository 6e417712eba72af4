import { Worker } from 'node:worker_threads';
import { sharedCount } from '../../engine/memory/MemoryPool.js';
import { CallaError } from '../../grammar/CallaError.js';
import { ownRequire } from './packageFiles.js';
import type { Call, Reply } from './serveTasks.js';

const DEFAULT_IDLE_MS = 10_000;

/** A kind of work. A thread serves one for life, so that no kind waits for another or loads its code. */
export interface Workload {
  /** A path under `dist/` that calls `serveTasks`. */
  readonly script: string;
  /** The most threads that it may have at once. */
  readonly threads: number;
  /** A thread that has had no task for this long ends, and so gives its memory back. Default 10,000. */
  readonly idleMs?: number;
  /** Hears, once, that its threads cannot start. */
  onUnusable?(): void;
}

export interface Pending {
  resolve(result: unknown): void;
  reject(error: unknown): void;
  onProgress?(fraction: number): void;
}

/** One worker, as the thread that made it sees it. It keeps the process alive only while it has tasks. */
export class Thread {
  state: 'starting' | 'ready' | 'stopped' = 'starting';
  /** Resolves once the worker is gone, with whether it died before it was ready. */
  readonly exited: Promise<boolean>;
  private readonly worker: Worker;
  private readonly pending = new Map<number, Pending>();
  private readonly unanswered = sharedCount();
  private readonly idleTimer: NodeJS.Timeout;
  private nextId = 0;
  private reason: unknown;

  constructor(readonly workload: Workload) {
    // The process's own flags, such as --eval or --input-type, are not for this script.
    this.worker = new Worker(ownRequire().resolve(`#dist/${workload.script}`), {
      execArgv: [],
      workerData: this.unanswered,
    });
    this.exited = new Promise((resolve) => this.worker.on('exit', (code) => resolve(this.onExit(code))));
    this.worker.on('message', (reply: Reply) => this.receive(reply));
    this.worker.on('error', (error) => {
      this.reason ??= error;
    });
    this.worker.unref();
    this.idleTimer = setTimeout(() => this.tasks === 0 && this.stop(), workload.idleMs ?? DEFAULT_IDLE_MS).unref();
  }

  /** How many are under way. They interleave wherever they await. */
  get tasks(): number {
    return this.pending.size;
  }

  /** How many it has yet to finish. That is less than `tasks` while answers wait for this thread to read them. */
  get backlog(): number {
    return Math.min(Atomics.load(this.unanswered, 0), this.tasks);
  }

  /** Throws at once if the task cannot be sent. The thread must not have stopped. */
  run(task: unknown, onProgress?: Pending['onProgress']): Promise<unknown> {
    const id = this.nextId++;
    this.worker.postMessage({ id, task } satisfies Call);
    Atomics.add(this.unanswered, 0, 1);
    if (this.tasks === 0) this.worker.ref();
    return new Promise((resolve, reject) => this.pending.set(id, { resolve, reject, onProgress }));
  }

  /** Sends a task that nobody waits for. */
  tell(task: unknown): void {
    this.worker.postMessage({ task } satisfies Call);
  }

  /** Ends the worker wherever it is. Once it is gone, its tasks fail with `reason`. */
  async stop(reason?: Error): Promise<void> {
    this.state = 'stopped';
    this.reason ??= reason;
    await this.worker.terminate();
  }

  private receive(reply: Reply): void {
    if (this.state === 'stopped') return;
    this.state = 'ready';
    if (reply === 'ready') return;
    const pending = this.pending.get(reply.id);
    if ('progress' in reply) {
      pending?.onProgress?.(reply.progress);
      return;
    }
    this.pending.delete(reply.id);
    if (this.tasks === 0) this.worker.unref();
    this.idleTimer.refresh();
    if ('result' in reply) pending?.resolve(reply.result);
    else pending?.reject('error' in reply ? CallaError.fromJSON(reply.error) : reply.fault);
  }

  private onExit(code: number): boolean {
    const neverStarted = this.state === 'starting' && this.reason !== undefined;
    this.state = 'stopped';
    clearTimeout(this.idleTimer);
    for (const { reject } of this.pending.values()) reject(this.reason ?? new Error(`It exited with code ${code}.`));
    this.pending.clear();
    return neverStarted;
  }
}
