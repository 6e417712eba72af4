import { randomUUID } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { CallaError } from '../../grammar/CallaError.js';
import type { ShardReader } from '../Shard.js';
import { Expired, type ServedSearch } from './ServedSearch.js';

/** A search that is pushed out is not lost: its caller starts it again. */
const SEARCHES_PER_PIN = 64;

export interface Pin {
  readonly reader: ShardReader;
  readonly searches: LRUCache<number, ServedSearch>;
}

interface Entry extends Pin {
  readonly expiry: NodeJS.Timeout;
  /** The lease, and each step under way. The reader is released when the last of them ends. */
  users: number;
}

/** The snapshots held for other gateways. Each belongs to the key that made it, and expires when left unused. */
export class Pins {
  private readonly byOwner = new Map<string, Map<string, Entry>>();

  constructor(
    readonly leaseMs: number,
    private readonly perOwner: number,
  ) {}

  get size(): number {
    return [...this.byOwner.values()].reduce((sum, pins) => sum + pins.size, 0);
  }

  /** Takes over `reader`, even if it throws. */
  add(owner: string, reader: ShardReader): string {
    const pins = this.byOwner.get(owner) ?? new Map<string, Entry>();
    if (pins.size >= this.perOwner) {
      reader.release();
      throw new CallaError('BUSY', `This key already holds ${this.perOwner} snapshots. Close some, or try again soon.`);
    }
    const id = randomUUID();
    const expire = () => (entry.users > 1 ? entry.expiry.refresh() : this.release(owner, id));
    const searches = new LRUCache<number, ServedSearch>({ max: SEARCHES_PER_PIN, dispose: (search) => search.end() });
    const entry: Entry = { reader, searches, users: 1, expiry: setTimeout(expire, this.leaseMs).unref() };
    this.byOwner.set(owner, pins.set(id, entry));
    return id;
  }

  async use<T>(owner: string, id: string, work: (pin: Pin) => Promise<T>): Promise<T> {
    const entry = this.byOwner.get(owner)?.get(id);
    if (entry === undefined) throw new Expired();
    entry.users++;
    try {
      return await work(entry);
    } finally {
      this.renew(owner, id);
      leave(entry);
    }
  }

  renew(owner: string, id: string): void {
    this.byOwner.get(owner)?.get(id)?.expiry.refresh();
  }

  release(owner: string, id: string): void {
    const pins = this.byOwner.get(owner);
    const entry = pins?.get(id);
    if (pins === undefined || entry === undefined) return;
    pins.delete(id);
    if (pins.size === 0) this.byOwner.delete(owner);
    clearTimeout(entry.expiry);
    leave(entry);
  }

  close(): void {
    for (const [owner, pins] of this.byOwner) for (const id of pins.keys()) this.release(owner, id);
  }
}

function leave(entry: Entry): void {
  if (--entry.users > 0) return;
  entry.searches.clear();
  entry.reader.release();
}
