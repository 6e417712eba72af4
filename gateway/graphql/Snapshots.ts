import type { Deadline } from '../../engine/search/Deadline.js';
import { andThen } from '../../shards/awaitable.js';
import type { Awaitable, Shard, ShardReader } from '../../shards/Shard.js';
import { SharedReader } from '../../shards/SharedReader.js';

/** Pins each index once for a whole request, however many fields and aliases reach it. */
export class Snapshots {
  private readonly pins = new Map<string, Awaitable<SharedReader>>();
  private isReleased = false;

  /** `member`, as it was when the request first read it. */
  hold = (member: Shard): Shard => ({
    name: member.name,
    pin: (deadline, allowPartial) => this.pin(member, deadline, allowPartial),
  });

  /** Searches under way keep their own loans. */
  release(): void {
    this.isReleased = true;
    for (const pin of this.pins.values()) {
      if (pin instanceof Promise) pin.then((shared) => shared.release(), ignore);
      else pin.release();
    }
  }

  private pin(member: Shard, deadline: Deadline, allowPartial?: boolean): Awaitable<ShardReader> {
    // A resolver can outlive its request, when a sibling's error has ended it.
    if (this.isReleased) return member.pin(deadline, allowPartial);
    let pin = this.pins.get(member.name);
    if (pin === undefined) {
      pin = andThen(member.pin(deadline, allowPartial), (reader) => new SharedReader(reader));
      this.pins.set(member.name, pin);
    }
    return andThen(pin, (shared) => shared.lend());
  }
}

/** Whoever asked for the pin has been given its failure. */
function ignore(): void {}
