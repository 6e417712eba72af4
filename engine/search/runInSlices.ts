import type { Deadline } from './Deadline.js';

/** How long a search may keep its thread before others get a turn. */
const SLICE_MS = 8;

/**
 * Runs `work`, checking the deadline each time it yields. Quick work is done on return, with no promise. Slow work
 * goes on in slices, between which other searches run and an abort signal can fire.
 */
export function runInSlices<T>(work: Generator<void, T>, deadline: Deadline): T | Promise<T> {
  return runSlice(work, deadline)?.value ?? finish(work, deadline);
}

async function finish<T>(work: Generator<void, T>, deadline: Deadline): Promise<T> {
  for (;;) {
    await new Promise(setImmediate);
    const result = runSlice(work, deadline);
    if (result !== undefined) return result.value;
  }
}

function runSlice<T>(work: Generator<void, T>, deadline: Deadline): { value: T } | undefined {
  const start = performance.now();
  for (let now = start; now < start + SLICE_MS; now = performance.now()) {
    try {
      deadline.check(now);
    } catch (error) {
      // Lets the work release what it holds.
      work.throw(error);
    }
    const step = work.next();
    if (step.done) return step;
  }
  return undefined;
}
