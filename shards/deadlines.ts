import { RequestMemory } from '../engine/memory/RequestMemory.js';
import { SearchMemory } from '../engine/memory/SearchMemory.js';
import { Deadline } from '../engine/search/Deadline.js';
import { CallaError } from '../grammar/CallaError.js';
import type { Limits } from '../grammar/limits.js';
import { onAbort } from './onAbort.js';

export interface WaitOptions {
  /** May shorten `limits.searchMs`, but not lengthen it. */
  timeoutMs?: number;
  signal?: AbortSignal;
  /** @internal That of the request which this read is a part of. */
  memory?: RequestMemory;
}

/** The caller ends its `memory`. That is part of `request`, or without one, a request by itself. */
export function deadlineFor({ timeoutMs, signal }: WaitOptions, limits: Limits, request?: RequestMemory): Deadline {
  if (timeoutMs != null && !(typeof timeoutMs === 'number' && timeoutMs >= 0)) {
    throw new CallaError('BAD_QUERY', 'timeoutMs must be a number of milliseconds, 0 or more.');
  }
  if (signal != null && typeof signal.addEventListener !== 'function') {
    throw new CallaError('BAD_QUERY', 'signal must be an AbortSignal. Pass the signal of an AbortController.');
  }
  const memory = new SearchMemory(request ?? new RequestMemory(limits.requestMemory), request === undefined);
  const ms = Math.min(timeoutMs ?? limits.searchMs, limits.searchMs);
  const deadline = new Deadline(ms, signal ?? undefined, undefined, memory);
  if (signal?.aborted) deadline.check();
  return deadline;
}

/** A deadline that is set anew for each step, while those who hold it keep the same object. */
export class StepDeadline extends Deadline {
  private step: Deadline;

  /** It is cancelled when `parent` is, but keeps its own time, which starts as the parent's. */
  constructor(private readonly parent: Deadline) {
    super(parent.timeoutMs, parent.signal, undefined, parent.memory, parent.effort);
    this.step = parent;
  }

  /** Gives the next step `ms` from now. */
  renew(ms: number): void {
    this.step = new Deadline(ms);
  }

  override get remainingMs(): number {
    return this.step.remainingMs;
  }

  override check(now = performance.now()): void {
    this.parent.check(Number.NEGATIVE_INFINITY);
    this.step.check(now);
  }
}

/** That of one of several searches which make one result. It has their time, and counts its own memory. */
export class PartDeadline extends Deadline {
  constructor(private readonly whole: Deadline) {
    super(whole.timeoutMs, whole.signal, undefined, new SearchMemory(whole.memory.request), whole.effort);
  }

  override get remainingMs(): number {
    return this.whole.remainingMs;
  }

  override check(now?: number): void {
    this.whole.check(now);
  }
}

/** A cancel flag that another thread sets fires no event, so it is looked at this often. */
const POLL_MS = 100;

/** Calls `stop` with `TIMEOUT` or `CANCELLED` when the deadline says so. Returns how to stop watching. */
export function onDeadline(deadline: Deadline, stop: (error: Error) => void): () => void {
  let timer: NodeJS.Timeout;
  const unwatch = () => {
    clearTimeout(timer);
    unlisten?.();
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
  const unlisten = deadline.signal && onAbort(deadline.signal, look);
  wait();
  return unwatch;
}

/** With `allowPartial`, members get this share of the time left for each step, and the rest serves the next steps. */
const STEP_SHARE = 0.8;

class PartialDeadline extends StepDeadline {}

/** Whether this is the deadline of a member that its alias can answer without, and that is not worth a long wait. */
export function isDispensable(deadline: Deadline): boolean {
  return deadline instanceof PartialDeadline;
}

/** The deadline that members are given. Call `startStep` before each step. */
export class MemberClock {
  readonly deadline: Deadline;

  constructor(
    private readonly whole: Deadline,
    allowPartial: boolean,
  ) {
    this.deadline = allowPartial ? new PartialDeadline(whole) : whole;
  }

  startStep(): void {
    if (this.deadline === this.whole) return;
    // A search that is already late is no member's fault.
    this.whole.check();
    (this.deadline as StepDeadline).renew(this.whole.remainingMs * STEP_SHARE);
  }
}
