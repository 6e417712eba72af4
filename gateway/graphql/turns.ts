const TURN_MS = 4;

/**
 * Shares one short slice of each turn of the event loop among all who have long work to do, so that a turn is as short
 * with a thousand of them as with one: `if (turns.isOver) await turns.next()`.
 */
class Turns {
  private readonly waiting: (() => void)[] = [];
  private until = 0;

  get isOver(): boolean {
    return performance.now() >= this.until;
  }

  next(): Promise<void> {
    return new Promise((resolve) => {
      if (this.waiting.push(resolve) === 1) setImmediate(this.grant);
    });
  }

  private readonly grant = (): void => {
    this.until = performance.now() + TURN_MS;
    this.waiting.shift()?.();
    if (this.waiting.length > 0) setImmediate(this.grant);
  };
}

export const turns = new Turns();
