const TURN_MS = 4;

/** How many may share one slice, if each needs little of it. */
const MOST_IN_A_TURN = 64;

/**
 * Shares one short slice of each turn of the event loop among all who have long work to do, so that a turn is as short
 * with a thousand of them as with one: `if (turns.isOver) await turns.next()`.
 */
class Turns {
  private readonly waiting: (() => void)[] = [];
  private until = 0;
  private scheduled = 0;

  get isOver(): boolean {
    return performance.now() >= this.until;
  }

  next(): Promise<void> {
    return new Promise((resolve) => {
      this.waiting.push(resolve);
      if (this.scheduled === 0) this.schedule();
    });
  }

  /** Each has a callback of its own, so that what it set going has run before the clock is read for the next. */
  private schedule(): void {
    this.scheduled = Math.min(this.waiting.length, MOST_IN_A_TURN);
    for (let at = 0; at < this.scheduled; at++) setImmediate(() => this.grant(at === 0));
  }

  private grant(isFirst: boolean): void {
    if (isFirst) this.until = performance.now() + TURN_MS;
    if (isFirst || !this.isOver) this.waiting.shift()?.();
    if (--this.scheduled === 0) this.schedule();
  }
}

export const turns = new Turns();
