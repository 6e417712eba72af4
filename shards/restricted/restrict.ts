import { checkFieldsToHide } from '../../grammar/fieldsToHide.js';
import { isRecord } from '../../grammar/Input.js';
import type { Limits } from '../../grammar/limits.js';
import type { Query } from '../../grammar/Query.js';
import type { Document } from '../../grammar/SearchResult.js';
import { limitNames, type OptionNames, refuseUnknownOptions } from '../../grammar/unknownOptions.js';
import { validateQuery } from '../../grammar/validateQuery.js';
import { andThen } from '../awaitable.js';
import { type Searchable, searchableOf } from '../Searchable.js';
import type { Shard, ShardReader } from '../Shard.js';
import { HidingReader } from './HidingReader.js';
import { RestrictedReader } from './RestrictedReader.js';

/** What a view leaves out. */
export interface Restriction {
  /** Only the documents that match exist. It may read the hidden fields. */
  filter?: Query;
  /** These do not exist, nor what is inside them or made from them. A name may end in `*`. */
  hiddenFields?: readonly string[];
}

const RESTRICTION: OptionNames<Restriction> = { filter: 0, hiddenFields: 0 };

/**
 * A view of `shard` in which only the documents that match `filter` exist: in hits, totals, aggregations, documents by
 * id and suggestions. Scores and explanations still come from the statistics of all documents.
 */
export function restrict<Doc = Document>(shard: Shard, filter: Query, limits?: Partial<Limits>): Searchable<Doc>;
/** A view that may lack fields too. */
export function restrict<Doc = Document>(
  shard: Shard,
  restriction: Restriction,
  limits?: Partial<Limits>,
): Searchable<Doc>;
export function restrict(shard: Shard, given: Query | Restriction, limits?: Partial<Limits>): Searchable {
  refuseUnknownOptions('the limits of restrict', limitNames(limits), limits);
  const pin: Shard['pin'] = (deadline, allowPartial, guesses) =>
    andThen(shard.pin(deadline, allowPartial, guesses), narrow);
  const view = searchableOf({ name: shard.name, pin }, limits ?? searchableOf(shard).limits);
  const { filter, hiddenFields } = checked(given, view.limits);
  const narrow = (reader: ShardReader): ShardReader => {
    const filtered = filter ? new RestrictedReader(reader, filter) : reader;
    return hiddenFields?.length ? new HidingReader(filtered, hiddenFields) : filtered;
  };
  return view;
}

/** What restricts nothing is taken for a query, and so is refused. */
function checked(given: Query | Restriction, limits: Limits): Restriction {
  const { filter, hiddenFields }: Restriction = isRecord(given) && !('type' in given) ? given : {};
  if (filter === undefined && hiddenFields === undefined) return { filter: validateQuery(given, limits) };
  refuseUnknownOptions('restrict', RESTRICTION, given);
  if (hiddenFields !== undefined) checkFieldsToHide(hiddenFields);
  return {
    filter: filter === undefined ? undefined : validateQuery(filter, limits),
    hiddenFields: hiddenFields?.slice(),
  };
}
