import { Deadline } from '../../engine/search/Deadline.js';
import type { Endpoint } from './Endpoint.js';

/** How long a release waits for a call to ride on. */
const RELEASE_DELAY_MS = 50;
const UPKEEP_TIMEOUT_MS = 1000;

/** The pins that we hold at one gateway: renewed while they are in use, and given back in batches. */
export class Leases {
  private readonly held = new Set<string>();
  private renewal: NodeJS.Timeout | undefined;
  private flush: NodeJS.Timeout | undefined;

  constructor(private readonly endpoint: Endpoint) {}

  hold(pin: string, leaseMs: number): void {
    this.held.add(pin);
    this.renewal ??= setInterval(() => this.ping([...this.held]), leaseMs / 4).unref();
  }

  release(pin: string): void {
    if (!this.held.delete(pin)) return;
    this.endpoint.releases.push(pin);
    this.flush ??= setTimeout(() => {
      this.flush = undefined;
      this.ping([]);
    }, RELEASE_DELAY_MS).unref();
  }

  async close(): Promise<void> {
    for (const pin of this.held) this.release(pin);
    clearInterval(this.renewal);
    clearTimeout(this.flush);
    await this.ping([]);
  }

  /** A failure is no loss: the pins expire, and a search that misses one says so. */
  private async ping(renew: string[]): Promise<void> {
    if (renew.length === 0 && this.endpoint.releases.length === 0) return;
    await this.endpoint.call('ping', { renew }, { deadline: new Deadline(UPKEEP_TIMEOUT_MS) }).catch(() => {});
  }
}
