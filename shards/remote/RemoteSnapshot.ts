import type { Deadline } from '../../engine/search/Deadline.js';
import { type Replica, ReplicaFault, type Wait } from './Replica.js';
import type { RemotePin, ReplicaSet } from './ReplicaSet.js';
import type { Trail } from './trail.js';

/** The pin behind a remote reader. If it is lost, a new one takes its place, at that gateway or at a replica. */
export class RemoteSnapshot {
  readonly name: string;
  /** The pin that gave the first page of matches. */
  firstUsed: RemotePin | undefined;
  /** Searches under way may still use a pin that has been replaced, so all are kept to the end. */
  private readonly pins: RemotePin[];
  private released = false;
  private searches = 0;

  constructor(
    private readonly replicas: ReplicaSet,
    private current: RemotePin,
    private readonly trail: Trail | undefined,
    private readonly allowPartial: boolean,
  ) {
    this.name = replicas.name;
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
    const { replicas, trail, current } = this;
    return replicas.attempt({ deadline, trail, first: current.replica }, async (replica, wait) => {
      const pin = this.pins.findLast((held) => held.replica === replica) ?? (await this.pinAgain(replica, wait));
      try {
        const result = await work(pin, wait);
        this.current = pin;
        return result;
      } catch (error) {
        if (error instanceof ReplicaFault && error.reason === 'expired') this.forget(pin);
        throw error;
      }
    });
  }

  private async pinAgain(replica: Replica, wait: Wait): Promise<RemotePin> {
    const pin = await this.replicas.pin(replica, wait, this.trail, this.allowPartial);
    if (this.released) pin.release();
    else this.pins.push(pin);
    return pin;
  }

  private forget(pin: RemotePin): void {
    pin.release();
    if (this.pins.includes(pin)) this.pins.splice(this.pins.indexOf(pin), 1);
  }
}
