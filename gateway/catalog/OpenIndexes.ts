import { CallaError } from '../../grammar/CallaError.js';
import type { Index } from '../../shards/local/Index.js';
import type { Awaitable } from '../../shards/Shard.js';
import type { GatewayLimits } from '../config/Config.js';

interface Slot {
  index: Awaitable<Index>;
  /** Writes and subscriptions. A search is not one: its snapshot outlives the index. */
  users: number;
  usedAt: number;
}

/** Opens each index when it is first used and closes it when it is not, which bounds the open files. */
export class OpenIndexes {
  private readonly slots = new Map<string, Slot>();
  private readonly closing = new Set<Promise<void>>();
  private isClosed = false;

  constructor(
    private readonly open: (name: string) => Promise<Index>,
    private readonly limits: Pick<GatewayLimits, 'openIndexes' | 'idleIndexMs'>,
  ) {}

  get size(): number {
    return this.slots.size;
  }

  /** The index may be closed at the next turn of the event loop. For longer, `use` it. */
  get(name: string): Awaitable<Index> {
    return this.slotOf(name).index;
  }

  async use<T>(name: string, work: (index: Index) => Awaitable<T>): Promise<T> {
    const slot = this.slotOf(name);
    slot.users++;
    try {
      return await work(await slot.index);
    } finally {
      slot.users--;
      slot.usedAt = performance.now();
    }
  }

  /** Closes what has been idle too long, and then the least recently used until few enough are open. */
  async closeIdle(): Promise<void> {
    const idleSince = performance.now() - this.limits.idleIndexMs;
    const excess = this.slots.size - this.limits.openIndexes;
    const unused = [...this.slots]
      .filter(([, { index, users }]) => users === 0 && !(index instanceof Promise) && index.idle)
      .sort(([, a], [, b]) => a.usedAt - b.usedAt);
    const going = unused.filter(([, { usedAt }], rank) => rank < excess || usedAt < idleSince);
    await Promise.all(going.map(([name]) => this.close(name)));
  }

  async close(name: string): Promise<void> {
    const slot = this.slots.get(name);
    if (slot === undefined) return;
    this.slots.delete(name);
    const closed = Promise.resolve(slot.index).then(
      (index) => index.close(),
      () => {},
    );
    this.closing.add(closed);
    await closed.finally(() => this.closing.delete(closed));
  }

  async closeAll(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.closing, ...Array.from(this.slots.keys(), (name) => this.close(name))]);
  }

  private slotOf(name: string): Slot {
    const slot = this.slots.get(name) ?? this.add(name);
    slot.usedAt = performance.now();
    return slot;
  }

  private add(name: string): Slot {
    if (this.isClosed) throw new CallaError('CLOSED', 'The data folder has been closed.');
    const opening = this.open(name);
    const slot: Slot = { index: opening, users: 0, usedAt: 0 };
    this.slots.set(name, slot);
    opening.then(
      (index) => Object.assign(slot, { index }),
      () => this.slots.get(name) === slot && this.slots.delete(name),
    );
    return slot;
  }
}
