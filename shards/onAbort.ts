/** All who wait for one signal, as one listener. */
class Waiters extends Set<() => void> {
  handleEvent(): void {
    for (const waiter of this) waiter();
  }
}

const waitersOf = new WeakMap<AbortSignal, Waiters>();

/**
 * Calls `waiter` if the signal is aborted from now on, and returns how to stop waiting. Every member of an alias waits
 * for the caller's signal, and Node would report an eleventh listener as a leak.
 */
export function onAbort(signal: AbortSignal, waiter: () => void): () => void {
  const waiters = waitersOf.get(signal) ?? new Waiters();
  if (waiters.size === 0) {
    waitersOf.set(signal, waiters);
    signal.addEventListener('abort', waiters);
  }
  waiters.add(waiter);
  return () => {
    if (waiters.delete(waiter) && waiters.size === 0) signal.removeEventListener('abort', waiters);
  };
}
