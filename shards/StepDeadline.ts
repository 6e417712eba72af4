import { Deadline } from '../engine/search/Deadline.js';

/** A deadline that is set anew for each step, while those who hold it keep the same object. */
export class StepDeadline extends Deadline {
  private step: Deadline;

  /** It is cancelled when `parent` is, but keeps its own time, which starts as the parent's. */
  constructor(private readonly parent: Deadline) {
    super(parent.timeoutMs, parent.signal);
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
