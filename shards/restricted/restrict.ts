import type { Limits } from '../../grammar/limits.js';
import type { Query } from '../../grammar/Query.js';
import type { Document } from '../../grammar/SearchResult.js';
import { limitNames, refuseUnknownOptions } from '../../grammar/unknownOptions.js';
import { validateQuery } from '../../grammar/validateQuery.js';
import { andThen } from '../awaitable.js';
import { type Searchable, searchableOf } from '../Searchable.js';
import type { Shard } from '../Shard.js';
import { RestrictedReader } from './RestrictedReader.js';

/**
 * A view of `shard` in which only the documents that match `filter` exist: in hits, totals, aggregations, documents by
 * id and suggestions. Scores and explanations still come from the statistics of all documents.
 */
export function restrict<Doc = Document>(shard: Shard, filter: Query, limits?: Partial<Limits>): Searchable<Doc> {
  refuseUnknownOptions('the limits of restrict', limitNames(limits), limits);
  const pin: Shard['pin'] = (deadline, allowPartial) =>
    andThen(shard.pin(deadline, allowPartial), (reader) => new RestrictedReader(reader, validFilter));
  const view = searchableOf<Doc>({ name: shard.name, pin }, limits ?? searchableOf(shard).limits);
  const validFilter = validateQuery(filter, view.limits);
  return view;
}
