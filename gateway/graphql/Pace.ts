import { CallaError } from '../../grammar/CallaError.js';
import { turns } from './turns.js';

/** About a millisecond of the executor's work. An operation that does no more than this never waits for a turn. */
export const FIELDS_PER_STEP = 1000;

/** What a field that searches or parses counts for. */
const COSTLY_FIELD = FIELDS_PER_STEP / 4;

/** Enough to overlap the waits for remote members, and few enough to bound the files and memory of one operation. */
const FIELDS_AT_ONCE = 8;

/** Cuts the work of one operation into steps, between which other requests are served. */
export class Pace {
  private fields = 0;
  private lastStep: Promise<void> | undefined;
  private running = 0;
  private readonly waiting: (() => void)[] = [];
  private isEnded = false;

  constructor(private readonly signal: AbortSignal) {}

  /** Counts work that is about to be done, and tells whether it should wait for a step. */
  isDue(fields = 0): boolean {
    this.fields += fields;
    return this.fields > FIELDS_PER_STEP && turns.isOver;
  }

  /** Resolves after the steps that were asked for earlier, and in a later turn if they have used up this one. */
  step(): Promise<void> {
    const rest = (): Promise<void> | undefined => (this.isDue() ? turns.next() : undefined);
    // The empty link lets what awaits a step run before the clock is read for the next.
    this.lastStep = (this.lastStep?.then() ?? Promise.resolve()).then(rest);
    return this.lastStep;
  }

  /** Resolves a costly field as a step of its own, with few others under way. */
  async field<T>(resolve: () => T): Promise<Awaited<T>> {
    if (this.running < FIELDS_AT_ONCE) this.running++;
    else await new Promise<void>((start) => this.waiting.push(start));
    try {
      if (this.isDue(COSTLY_FIELD) || this.lastStep !== undefined) await this.step();
      if (this.isEnded || this.signal.aborted) throw new CallaError('CANCELLED', 'The request has ended.');
      return await resolve();
    } finally {
      const next = this.waiting.shift();
      if (next === undefined) this.running--;
      else next();
    }
  }

  /** The fields that have yet to start never will. */
  end(): void {
    this.isEnded = true;
  }
}
