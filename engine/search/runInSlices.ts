import type { Deadline } from './Deadline.js';

/** Work that yields after each bounded step. */
export type Steps<T = void> = Generator<void, T, void>;

/** How long searches may keep their thread before its event loop gets a turn. */
const SLICE_MS = 8;
/** Searches that have worked less than this go first, the least first. The others take turns. */
const NEWCOMER_MS = 64;

interface Waiting {
  readonly work: Steps<unknown>;
  readonly deadline: Deadline;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

const waiting: Waiting[] = [];

/**
 * Runs `work`, checking the deadline each time it yields. While the search is within its first slice, over all its
 * steps and members, the work is done on return, with no promise. After that it shares one slice in each turn of the
 * event loop with all the slow work of the thread, so a turn is as short with a hundred slow searches as with one.
 */
export function runInSlices<T>(work: Steps<T>, deadline: Deadline): T | Promise<T> {
  const step = runFor(SLICE_MS - deadline.effort.unbrokenMs, work, deadline);
  if (step !== undefined) return step.value;
  return new Promise<T>((resolve, reject) => {
    if (waiting.push({ work, deadline, resolve, reject }) === 1) setImmediate(takeTurn);
  });
}

/** For a caller that cannot wait. */
export function runAtOnce<T>(work: Steps<T>, deadline: Deadline): T {
  return (runFor(Infinity, work, deadline) as IteratorReturnResult<T>).value;
}

function takeTurn(): void {
  const end = performance.now() + SLICE_MS;
  for (let left = SLICE_MS; left > 0 && waiting.length > 0; left = end - performance.now()) {
    const next = waiting.reduce((first, other) => (seniority(other) < seniority(first) ? other : first));
    let finished = true;
    try {
      next.deadline.effort.unbrokenMs = 0;
      const step = runFor(left, next.work, next.deadline);
      if (step === undefined) finished = false;
      else next.resolve(step.value);
    } catch (error) {
      next.reject(error);
    }
    waiting.splice(waiting.indexOf(next), 1);
    if (!finished) waiting.push(next);
  }
  if (waiting.length > 0) setImmediate(takeTurn);
}

function seniority({ deadline }: Waiting): number {
  return Math.min(deadline.effort.totalMs, NEWCOMER_MS);
}

function runFor<T>(ms: number, work: Steps<T>, deadline: Deadline): IteratorReturnResult<T> | undefined {
  const start = performance.now();
  let now = start;
  let step: IteratorResult<void, T> | undefined;
  for (; !step?.done && now < start + ms; now = performance.now()) {
    try {
      deadline.check(now);
    } catch (error) {
      // Lets the work release what it holds.
      work.throw(error);
    }
    step = work.next();
  }
  deadline.effort.unbrokenMs += now - start;
  deadline.effort.totalMs += now - start;
  return step?.done ? step : undefined;
}
