import DataLoader from 'dataloader';
import type { RequestMemory } from '../../engine/memory/RequestMemory.js';
import { HeldShard } from '../../shards/HeldShard.js';
import type { Searchable } from '../../shards/Searchable.js';
import type { Awaitable, Shard, StoredDocument } from '../../shards/Shard.js';
import type { Session } from '../access/Session.js';

/** The indexes as the resolvers of one operation read them. */
export class Reads {
  /** How many ids `linked` has followed. */
  linkedIds = 0;
  /** What all the reads of a query share. Those of a mutation or a subscription each have their own. */
  memory: RequestMemory | undefined;
  private readonly held = new Map<string, HeldShard>();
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
      searchable = this.session.searchable(expression, (member) => this.hold(member));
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

  private release(): void {
    this.isPinning = false;
    for (const member of this.held.values()) member.release();
    this.held.clear();
  }

  private hold(member: Shard): HeldShard {
    const held = this.held.get(member.name) ?? new HeldShard(member);
    this.held.set(member.name, held);
    return held;
  }
}
