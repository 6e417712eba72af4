import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { SearchedSnapshot } from '../local/SearchedSnapshot.js';
import type { Call, CopyId, FromWorker, Job, ResultOf } from './messages.js';
import { Originals } from './Originals.js';

interface Waiting {
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** One worker thread, as the main thread sees it. It keeps the process alive only while it has jobs. */
export class SearchWorker {
  state: 'starting' | 'ready' | 'stopped' = 'starting';
  /** Settles when the state is no longer `starting`. */
  readonly started: Promise<void>;
  private readonly thread: Worker;
  private readonly waiting = new Map<number, Waiting>();
  private readonly originals = new Originals((id) => this.thread.postMessage({ forget: id }));
  private nextNumber = 0;
  private crash: unknown;

  constructor() {
    // Flags such as --eval and --input-type would stop a worker from loading its file.
    this.thread = new Worker(createRequire(import.meta.url).resolve('#dist/shards/threads/workerMain.js'), {
      execArgv: [],
    });
    this.started = new Promise((resolve) => this.thread.once('message', () => resolve()).once('exit', () => resolve()));
    this.thread.on('message', (message: FromWorker) => this.receive(message));
    this.thread.on('error', (error) => {
      this.crash = error;
    });
    this.thread.on('exit', () => this.onExit());
    this.thread.unref();
  }

  get jobs(): number {
    return this.waiting.size;
  }

  get crashed(): boolean {
    return this.crash !== undefined;
  }

  /** Keeps the process alive until the worker has started. */
  async whenStarted(): Promise<void> {
    this.thread.ref();
    await this.started;
    if (this.jobs === 0) this.thread.unref();
  }

  /**
   * Runs the job that `describe` makes. Each snapshot that it names is held until the worker answers, even if the
   * caller has given up: the worker reads through this thread's file descriptors.
   */
  async run<J extends Job>(
    describe: (idOf: (snapshot: SearchedSnapshot) => CopyId) => J,
    deadline: Deadline,
  ): Promise<ResultOf<J>> {
    const held: SearchedSnapshot[] = [];
    const { signal } = deadline;
    const cancelFlag = signal && new Int32Array(new SharedArrayBuffer(4));
    const cancel = (): unknown => cancelFlag && Atomics.store(cancelFlag, 0, 1);
    const number = this.nextNumber++;
    try {
      deadline.check();
      if (this.state === 'stopped') throw this.stoppedError();
      const job = describe((snapshot) => {
        snapshot.retain();
        held.push(snapshot);
        return this.originals.idOf(snapshot);
      });
      const { unsent } = this.originals;
      this.thread.postMessage({
        number,
        job,
        originals: unsent,
        timeoutMs: deadline.remainingMs,
        cancelFlag,
      } satisfies Call);
      unsent.length = 0;
      signal?.addEventListener('abort', cancel);
      if (this.jobs === 0) this.thread.ref();
      return (await new Promise((resolve, reject) => this.waiting.set(number, { resolve, reject }))) as ResultOf<J>;
    } finally {
      signal?.removeEventListener('abort', cancel);
      for (const snapshot of held) snapshot.release();
    }
  }

  async stop(): Promise<void> {
    this.thread.ref();
    await this.thread.terminate();
  }

  private receive(message: FromWorker): void {
    if (message === 'ready') {
      this.state = 'ready';
      return;
    }
    const waiting = this.waiting.get(message.number);
    this.waiting.delete(message.number);
    if (this.jobs === 0) this.thread.unref();
    if ('result' in message) waiting?.resolve(message.result);
    else waiting?.reject('code' in message.error ? CallaError.fromJSON(message.error) : message.error);
  }

  private onExit(): void {
    this.state = 'stopped';
    for (const { reject } of this.waiting.values()) reject(this.stoppedError());
    this.waiting.clear();
  }

  private stoppedError(): CallaError {
    return new CallaError('SHARD_FAILED', 'A search thread stopped before it answered. Try again.', {
      cause: this.crash,
    });
  }
}
