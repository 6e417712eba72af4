import { CallaError } from '../../grammar/CallaError.js';
import type { ShardReader } from '../Shard.js';
import { Expired, type ServedSearch } from './ServedSearch.js';

/** A search that is pushed out is not lost: its caller starts it again. */
const SEARCHES_PER_PIN = 64;

export interface Pin {
  readonly reader: ShardReader;
  /** The one that was used longest ago comes first. */
  readonly searches: Map<number, ServedSearch>;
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

  /** Takes over `reader`, even if it throws. If there is a pin with this `id`, that one stays. */
  add(owner: string, reader: ShardReader, id: string = crypto.randomUUID()): string {
    const pins = this.byOwner.get(owner) ?? new Map<string, Entry>();
    if (pins.has(id)) {
      reader.release();
      return id;
    }
    if (pins.size >= this.perOwner) {
      reader.release();
      throw new CallaError('BUSY', `This key already holds ${this.perOwner} snapshots. Close some, or try again soon.`);
    }
    const expire = () => (entry.users > 1 ? entry.expiry.refresh() : this.release(owner, id));
    const entry: Entry = { reader, searches: new Map(), users: 1, expiry: setTimeout(expire, this.leaseMs).unref() };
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

/** Keeps a search for its next step. */
export function keepSearch({ searches }: Pin, number: number, search: ServedSearch): void {
  searches.delete(number);
  if (searches.set(number, search).size <= SEARCHES_PER_PIN) return;
  const [[oldest, pushedOut]] = searches;
  searches.delete(oldest);
  pushedOut.end();
}

function leave(entry: Entry): void {
  if (--entry.users > 0) return;
  for (const search of entry.searches.values()) search.end();
  entry.reader.release();
}
