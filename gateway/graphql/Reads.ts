import DataLoader from 'dataloader';
import type { RequestMemory } from '../../engine/memory/RequestMemory.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { andThen } from '../../shards/awaitable.js';
import type { Searchable } from '../../shards/Searchable.js';
import type { Awaitable, Shard, ShardReader, StoredDocument } from '../../shards/Shard.js';
import { SharedReader } from '../../shards/SharedReader.js';
import type { Session } from '../access/Session.js';

/** The indexes as the resolvers of one operation read them. */
export class Reads {
  /** How many ids `linked` has followed. */
  linkedIds = 0;
  /** What all the reads of a query share. Those of a mutation or a subscription each have their own. */
  memory: RequestMemory | undefined;
  private readonly pins = new Map<string, Awaitable<SharedReader>>();
  private readonly searchables = new Map<string, Searchable>();
  private readonly loaders = new Map<string, DataLoader<string, StoredDocument | undefined>>();
  private isPinning = false;

  constructor(
    private readonly session: Session,
    private readonly signal: AbortSignal,
  ) {}

  /** While `work` runs, each index stays as it was when first read, however many fields and aliases reach it. */
  async pinned<T>(memory: RequestMemory, work: () => Awaitable<T>): Promise<T> {
    this.memory = memory;
    this.isPinning = true;
    try {
      return await work();
    } finally {
      this.release();
    }
  }

  /** A name, `a,b` or `logs-*` as the caller may see it. */
  searchable(expression: string): Searchable {
    if (!this.isPinning) return this.session.searchable(expression);
    let searchable = this.searchables.get(expression);
    if (searchable === undefined) {
      searchable = this.session.searchable(expression, (member) => ({
        name: member.name,
        pin: (deadline, allowPartial) => this.pin(member, deadline, allowPartial),
      }));
      this.searchables.set(expression, searchable);
    }
    return searchable;
  }

  /** The look-ups of one turn of the event loop become one read. */
  documents(expression: string): DataLoader<string, StoredDocument | undefined> {
    let loader = this.loaders.get(expression);
    if (loader === undefined) {
      const searchable = this.searchable(expression);
      loader = new DataLoader((ids) => searchable.getMany(ids, { signal: this.signal, memory: this.memory }));
      this.loaders.set(expression, loader);
    }
    return loader;
  }

  /** Searches under way keep their own loans. */
  private release(): void {
    this.isPinning = false;
    for (const pin of this.pins.values()) {
      if (pin instanceof Promise) pin.then((shared) => shared.release(), ignore);
      else pin.release();
    }
    this.pins.clear();
  }

  private pin(member: Shard, deadline: Deadline, allowPartial?: boolean): Awaitable<ShardReader> {
    // A resolver can outlive its request, when a sibling's error has ended it.
    if (!this.isPinning) return member.pin(deadline, allowPartial);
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
