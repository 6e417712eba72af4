import type { Deadline } from '../../engine/search/Deadline.js';
import type { Endpoint, Wait } from './Endpoint.js';
import { EndpointFault } from './EndpointFault.js';
import type { Endpoints } from './Endpoints.js';
import type { KnownStatistics } from './KnownStatistics.js';
import type { RemotePin } from './RemotePin.js';
import type { Trail } from './trail.js';

/** The pin behind a remote reader. If it is lost, a new one takes its place, at that endpoint or at another. */
export class RemoteSnapshot {
  readonly name: string;
  readonly statistics: KnownStatistics;
  /** The pin that gave the first page of matches. */
  firstUsed: RemotePin | undefined;
  /** Searches under way may still use a pin that has been replaced, so all are kept to the end. */
  private readonly pins: RemotePin[];
  private released = false;
  private searches = 0;

  constructor(
    private readonly endpoints: Endpoints,
    private current: RemotePin,
    private readonly trail: Trail | undefined,
    private readonly allowPartial: boolean,
  ) {
    this.name = endpoints.name;
    this.statistics = endpoints.statistics;
    this.pins = [current];
  }

  release(): void {
    this.released = true;
    for (const pin of this.pins.splice(0)) pin.release();
  }

  nextSearchNumber(): number {
    return this.searches++;
  }

  /** Runs `work` on the snapshot in use, and after a fault on a new one. */
  onPin<T>(deadline: Deadline, work: (pin: RemotePin, wait: Wait) => Promise<T>): Promise<T> {
    const { endpoints, trail, current } = this;
    return endpoints.attempt({ deadline, trail, first: current.endpoint }, async (endpoint, wait) => {
      const pin = this.pins.findLast((held) => held.endpoint === endpoint) ?? (await this.pinAgain(endpoint, wait));
      try {
        const result = await work(pin, wait);
        this.current = pin;
        return result;
      } catch (error) {
        if (error instanceof EndpointFault && error.reason === 'expired') this.forget(pin);
        throw error;
      }
    });
  }

  private async pinAgain(endpoint: Endpoint, wait: Wait): Promise<RemotePin> {
    const pin = await this.endpoints.pin(endpoint, wait, this.trail, this.allowPartial);
    if (this.released) pin.release();
    else this.pins.push(pin);
    this.current.checkAgainst(pin);
    return pin;
  }

  private forget(pin: RemotePin): void {
    pin.release();
    if (this.pins.includes(pin)) this.pins.splice(this.pins.indexOf(pin), 1);
  }
}
