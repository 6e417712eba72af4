import type { Deadline } from '../../engine/search/Deadline.js';
import type { Limits } from '../../grammar/limits.js';
import type { Query } from '../../grammar/Query.js';
import type { Document } from '../../grammar/SearchResult.js';
import { validateQuery } from '../../grammar/validateQuery.js';
import { andThen } from '../awaitable.js';
import { Searchable } from '../Searchable.js';
import type { Awaitable, Shard, ShardReader } from '../Shard.js';
import { RestrictedReader } from './RestrictedReader.js';

/**
 * A view of `shard` in which only the documents that match `filter` exist: in hits, totals, aggregations, documents by
 * id and suggestions. Scores and explanations still come from the statistics of all documents.
 */
export function restrict<Doc = Document>(shard: Shard, filter: Query, limits?: Partial<Limits>): Searchable<Doc> {
  return new Restricted<Doc>(shard, filter, limits ?? (shard instanceof Searchable ? shard.limits : undefined));
}

class Restricted<Doc> extends Searchable<Doc> {
  readonly name: string;
  private readonly filter: Query;

  constructor(
    private readonly shard: Shard,
    filter: Query,
    limits: Partial<Limits> | undefined,
  ) {
    super(limits);
    this.name = shard.name;
    this.filter = validateQuery(filter, this.limits);
  }

  pin(deadline: Deadline, allowPartial?: boolean): Awaitable<ShardReader> {
    return andThen(this.shard.pin(deadline, allowPartial), (reader) => new RestrictedReader(reader, this.filter));
  }
}
