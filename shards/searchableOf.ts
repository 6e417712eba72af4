import type { Deadline } from '../engine/search/Deadline.js';
import type { Limits } from '../grammar/limits.js';
import type { Document } from '../grammar/SearchResult.js';
import { Searchable } from './Searchable.js';
import type { Awaitable, Shard, ShardReader } from './Shard.js';

/** Gives a bare `Shard` the methods of an index. One that has them already is returned as it is. */
export function searchableOf<Doc = Document>(shard: Shard, limits?: Partial<Limits>): Searchable<Doc> {
  return shard instanceof Searchable ? shard : new WrappedShard<Doc>(shard, limits);
}

class WrappedShard<Doc> extends Searchable<Doc> {
  readonly name: string;

  constructor(
    private readonly shard: Shard,
    limits?: Partial<Limits>,
  ) {
    super(limits);
    this.name = shard.name;
  }

  pin(deadline: Deadline, allowPartial?: boolean): Awaitable<ShardReader> {
    return this.shard.pin(deadline, allowPartial);
  }
}
