import type { Deadline } from '../engine/search/Deadline.js';
import { LONGEST_TIMER_MS } from '../grammar/limits.js';
import { onAbort } from './onAbort.js';
import type { Awaitable } from './Shard.js';

/** An alias notices the same deadline, and its error names the late member. This much lets that error come first. */
const GRACE_MS = 3;

/** Like `then`, but makes no promise for a value that is already there. */
export function andThen<T, U>(value: Awaitable<T>, next: (value: T) => Awaitable<U>): Awaitable<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Like `Promise.all`, but makes no promise if every value is already there. */
export function allOf<T>(values: Awaitable<T>[]): Awaitable<T[]> {
  return values.some((value) => value instanceof Promise) ? Promise.all(values) : (values as T[]);
}

/**
 * Settles as `work` does, or rejects at the deadline whether or not the work heeds it.
 * `discard` gets a value that arrives too late.
 */
export function within<T>(deadline: Deadline, work: Promise<T>, discard?: (late: T) => void, graceMs = 0): Promise<T> {
  return new Promise((resolve, reject) => {
    let waiting = true;
    let timer: NodeJS.Timeout | undefined;
    const stop = (): void => {
      waiting = false;
      clearTimeout(timer);
      unlisten?.();
    };
    const watch = (): void => {
      try {
        deadline.check();
        timer = setTimeout(watch, Math.min(Math.ceil(deadline.remainingMs), LONGEST_TIMER_MS));
      } catch (error) {
        const giveUp = (): void => {
          stop();
          reject(error);
        };
        clearTimeout(timer);
        if (graceMs === 0 || deadline.signal?.aborted) giveUp();
        else timer = setTimeout(giveUp, graceMs);
      }
    };
    work
      .then((value) => (waiting ? resolve(value) : discard?.(value)))
      .catch(reject)
      .finally(stop);
    const unlisten = deadline.signal && onAbort(deadline.signal, watch);
    watch();
  });
}

/** `within` for a whole search's step, which may have answered at once. */
export function bounded<T>(deadline: Deadline, step: Awaitable<T>, discard?: (late: T) => void): Awaitable<T> {
  return step instanceof Promise ? within(deadline, step, discard, GRACE_MS) : step;
}
