import { setImmediate } from 'node:timers/promises';

const TURN_MS = 4;

/** Lets long work share its thread with searches: `if (pacer.due) await pacer.rest()`. */
export class Pacer {
  private until = performance.now() + TURN_MS;

  get due(): boolean {
    return performance.now() >= this.until;
  }

  async rest(): Promise<void> {
    await setImmediate();
    this.until = performance.now() + TURN_MS;
  }
}
