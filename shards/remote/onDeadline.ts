import type { Deadline } from '../../engine/search/Deadline.js';

/** A cancel flag that another thread sets fires no event, so it is looked at this often. */
const POLL_MS = 100;

/** Calls `stop` with `TIMEOUT` or `CANCELLED` when the deadline says so. Returns how to stop watching. */
export function onDeadline(deadline: Deadline, stop: (error: Error) => void): () => void {
  let timer: NodeJS.Timeout;
  const unwatch = () => {
    clearTimeout(timer);
    deadline.signal?.removeEventListener('abort', look);
  };
  const wait = () => {
    timer = setTimeout(look, Math.max(0, Math.min(deadline.remainingMs, POLL_MS)));
  };
  const look = () => {
    try {
      deadline.check();
      wait();
    } catch (error) {
      unwatch();
      stop(error as Error);
    }
  };
  deadline.signal?.addEventListener('abort', look);
  wait();
  return unwatch;
}
