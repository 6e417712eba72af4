import { CallaError } from '../../grammar/CallaError.js';
import { SearchMemory } from '../memory/SearchMemory.js';

/** When a search must stop: at a time, on a signal, when another thread sets a shared flag, or out of `memory`. */
export class Deadline {
  /** When it was set, by `performance.now`. */
  readonly started: number = performance.now();
  private readonly at: number;

  constructor(
    readonly timeoutMs: number,
    readonly signal?: AbortSignal,
    private readonly cancelFlag?: Int32Array,
    readonly memory = new SearchMemory(),
    /** How long the search has worked on this thread: in all, and since it last let others have a turn. */
    readonly effort = { totalMs: 0, unbrokenMs: 0 },
  ) {
    this.at = this.started + timeoutMs;
  }

  get remainingMs(): number {
    return this.at - performance.now();
  }

  /** Throws `CANCELLED` or `TIMEOUT` if the work should stop. */
  check(now = performance.now()): void {
    if (this.signal?.aborted || (this.cancelFlag !== undefined && Atomics.load(this.cancelFlag, 0) !== 0)) {
      throw new CallaError('CANCELLED', 'The search was cancelled.', { cause: this.signal?.reason });
    }
    if (now >= this.at) {
      throw new CallaError(
        'TIMEOUT',
        `The search took more than ${Math.round(this.timeoutMs)} ms. Narrow it, or raise timeoutMs or limits.searchMs.`,
      );
    }
  }
}
