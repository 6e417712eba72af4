import { CallaError } from '../../grammar/CallaError.js';
import type { Index } from '../../shards/local/Index.js';
import { type Awaitable, PEEK_LASTS_MS, type Shard } from '../../shards/Shard.js';
import type { GatewayLimits } from '../config/Config.js';
import { isOverFileShare } from './isOverFileShare.js';

/** How long another process's commit may go unseen. */
export const FOLLOW_MS = 250;

/** An index that nobody uses catches up only so that it lets go of deleted files. */
const FOLLOW_UNUSED_MS = 30_000;

interface Slot {
  index: Awaitable<Index>;
  /** Writes and subscriptions. A search is not one: its snapshot outlives the index. */
  users: number;
  usedAt: number;
  refreshedAt: number;
  /** It was opened under other limits. */
  isStale?: boolean;
}

/** Opens each index when it is first used and closes it when it is not, which bounds the open files. */
export class OpenIndexes {
  private readonly slots = new Map<string, Slot>();
  private readonly closing = new Map<string, Promise<void>>();
  private isClosed = false;

  constructor(
    private readonly open: (name: string) => Promise<Index>,
    private readonly limits: Pick<GatewayLimits, 'openIndexes' | 'idleIndexMs'>,
  ) {}

  get size(): number {
    return this.slots.size;
  }

  has(name: string): boolean {
    return this.slots.has(name);
  }

  /** As `use`, for work that is done on return. It makes no promise if the index is open. */
  read<T>(name: string, work: (index: Index) => T): Awaitable<T> {
    const { index } = this.slotOf(name);
    return index instanceof Promise ? this.use(name, work) : work(index);
  }

  /** An index to search, which is opened when it is pinned. */
  member(name: string): Shard {
    return {
      name,
      pin: () => this.read(name, (index) => index.pin()),
      peek: (now) => {
        const slot = this.slots.get(name);
        if (slot === undefined || slot.index instanceof Promise) return undefined;
        slot.usedAt = now;
        refresh(slot, FOLLOW_MS - PEEK_LASTS_MS, now);
        return slot.index.peek();
      },
    };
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

  catchUp(name: string): void {
    const slot = this.slots.get(name);
    if (slot !== undefined) refresh(slot, 0, performance.now());
  }

  /** Catches up the indexes that are in use, and closes those that have long not been, or are too many. */
  async tend(): Promise<void> {
    const now = performance.now();
    const going = new Set(this.surplus(0));
    for (const [name, slot] of this.slots) {
      const { index, users, usedAt } = slot;
      if (index instanceof Promise) continue;
      if (users === 0 && (slot.isStale || (index.idle && now - usedAt > this.limits.idleIndexMs))) going.add(name);
      else refresh(slot, users > 0 ? 0 : FOLLOW_UNUSED_MS, now);
    }
    await Promise.all(Array.from(going, (name) => this.close(name)));
  }

  /** Has each index opened anew: now, or as soon as no write or subscription uses it. */
  renew(): Promise<void> {
    for (const slot of this.slots.values()) slot.isStale = true;
    return this.tend();
  }

  async close(name: string): Promise<void> {
    const slot = this.slots.get(name);
    if (slot === undefined) return;
    this.slots.delete(name);
    const closed = Promise.resolve(slot.index).then(
      (index) => index.close(),
      () => {},
    );
    this.closing.set(name, closed);
    await closed.finally(() => this.closing.get(name) === closed && this.closing.delete(name));
  }

  async closeAll(): Promise<void> {
    this.isClosed = true;
    await Promise.all([...this.closing.values(), ...Array.from(this.slots.keys(), (name) => this.close(name))]);
  }

  /** The least recently used, without which there is room for `more`. One that holds its lock goes only for its files. */
  private surplus(more: number): string[] {
    let count = this.slots.size + more;
    let files = 0;
    for (const { index } of this.slots.values()) files += index instanceof Promise ? 0 : index.openFiles;
    if (count <= this.limits.openIndexes && !isOverFileShare(files)) return [];
    const going: string[] = [];
    for (const [name, { index, users }] of [...this.slots].sort(([, a], [, b]) => a.usedAt - b.usedAt)) {
      if (users > 0 || index instanceof Promise) continue;
      if (!(index.idle && count > this.limits.openIndexes) && !(index.openFiles > 0 && isOverFileShare(files)))
        continue;
      going.push(name);
      count--;
      files -= index.openFiles;
    }
    return going;
  }

  private slotOf(name: string): Slot {
    const slot = this.slots.get(name) ?? this.add(name);
    slot.usedAt = performance.now();
    refresh(slot, FOLLOW_MS, slot.usedAt);
    return slot;
  }

  private add(name: string): Slot {
    if (this.isClosed) throw new CallaError('CLOSED', 'The data folder has been closed.');
    // Its former self may still hold its lock. What the others fail to do as they close is no fault of this one.
    const room = [this.closing.get(name), ...this.surplus(1).map((other) => this.close(other))];
    const opening = Promise.allSettled(room).then(() => this.open(name));
    const slot: Slot = { index: opening, users: 0, usedAt: 0, refreshedAt: performance.now() };
    this.slots.set(name, slot);
    opening.then(
      (index) => Object.assign(slot, { index }),
      () => this.slots.get(name) === slot && this.slots.delete(name),
    );
    return slot;
  }
}

function refresh(slot: Slot, afterMs: number, now: number): void {
  if (slot.index instanceof Promise || now - slot.refreshedAt < afterMs) return;
  slot.refreshedAt = now;
  // It has caught up on return. If it could not, it tells whoever next asks for a snapshot.
  slot.index.refresh().catch(() => {});
}
