import { CallaError } from '../../grammar/CallaError.js';
import type { Grant } from '../access/Grant.js';
import type { GatewayLimits } from '../config/Config.js';
import { HttpError } from './HttpError.js';

/** Lets a bounded number of requests run and a bounded number wait, and turns the rest away at once. */
export class Admission {
  running = 0;
  /** A set keeps its order, and lets a request that gives up leave from the middle. */
  private readonly queue = new Set<() => void>();
  private readonly inFlightByKey = new Map<string, number>();

  constructor(private readonly limits: GatewayLimits) {}

  get waiting(): number {
    return this.queue.size;
  }

  async run<T>(grant: Grant, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    this.countFor(grant, 1);
    try {
      if (this.running < this.limits.concurrency) this.running++;
      else await this.turn(signal);
      try {
        return await work();
      } finally {
        this.passOn();
      }
    } finally {
      this.countFor(grant, -1);
    }
  }

  private countFor({ terms: { key } }: Grant, change: 1 | -1): void {
    if (key?.concurrency === undefined) return;
    const inFlight = (this.inFlightByKey.get(key.name) ?? 0) + change;
    if (inFlight > key.concurrency) {
      throw new HttpError(429, 'BUSY', `This key may have ${key.concurrency} requests in flight. Try again shortly.`);
    }
    this.inFlightByKey.set(key.name, inFlight);
  }

  /** Resolves once a finished request has handed over its place. */
  private turn(signal: AbortSignal): Promise<void> {
    if (this.queue.size >= this.limits.queue) throw busy('queue');
    return new Promise((resolve, reject) => {
      const leave = (error?: CallaError): void => {
        this.queue.delete(start);
        clearTimeout(timer);
        signal.removeEventListener('abort', cancel);
        if (error) reject(error);
        else resolve();
      };
      const start = (): void => leave();
      const cancel = (): void => leave(new CallaError('CANCELLED', 'The client hung up while it waited.'));
      const timer = setTimeout(() => leave(busy('queueMs')), this.limits.queueMs);
      signal.addEventListener('abort', cancel);
      this.queue.add(start);
    });
  }

  private passOn(): void {
    const [next] = this.queue;
    if (next === undefined) this.running--;
    else next();
  }
}

function busy(limit: keyof GatewayLimits): CallaError {
  return new CallaError('BUSY', `The gateway is busy. Try again shortly. The setting is limits.${limit}.`);
}
