import type { Purpose } from './RequestMemory.js';
import type { SearchMemory } from './SearchMemory.js';

/** Allocating this much takes a millisecond or two. */
const STEP_BYTES = 128 * 1024;

/** Counts the many small allocations of a hot loop, and charges them a step at a time. */
export class Meter {
  /** What is held now. Loops add to it, and take off what they free. */
  bytes = 0;
  private charged = 0;

  /** With `keeps`, what it counts is part of the answer. */
  constructor(
    private readonly memory: SearchMemory,
    private readonly purpose: Purpose,
    private readonly keeps = false,
  ) {}

  /** Tells whether that ended a step, after which the caller should yield. */
  add(bytes: number): boolean {
    this.bytes += bytes;
    if (Math.abs(this.bytes - this.charged) < STEP_BYTES) return false;
    this.settle();
    return true;
  }

  /** Brings the charge up to date. */
  settle(): void {
    const { memory, keeps } = this;
    const change = this.bytes - this.charged;
    if (change > 0) keeps ? memory.keep(change, this.purpose) : memory.charge(change, this.purpose);
    else if (change < 0) keeps ? memory.forget(-change) : memory.refund(-change);
    this.charged = this.bytes;
  }

  /** All that it counted is garbage. */
  clear(): void {
    this.bytes = 0;
    this.settle();
  }
}
