import type { Deadline } from '../../engine/search/Deadline.js';
import type { Statistics } from '../../engine/search/Statistics.js';
import type { Query } from '../../grammar/Query.js';
import { nodesOf } from '../../grammar/walkQuery.js';
import type { ShardReader } from '../Shard.js';
import { plainRequest } from '../search/plainRequest.js';
import { RestrictedReader } from './RestrictedReader.js';

/**
 * The statistics of a search as its caller may be told them. Those of a fuzzy query list the words near the one asked
 * for, by which a caller could walk the dictionary of the documents that its filter hides.
 */
export async function withoutHiddenWords(
  statistics: Statistics,
  query: Query,
  reader: ShardReader,
  deadline: Deadline,
): Promise<Statistics> {
  if (!(reader instanceof RestrictedReader && nodesOf(query).some(isFuzzy))) return statistics;
  const told: Statistics = structuredClone(statistics);
  for (const [field, { terms }] of told) {
    for (const value of terms.keys()) {
      if (!(await matchesAny({ type: 'term', field, value }, reader, deadline))) terms.delete(value);
    }
  }
  return told;
}

function isFuzzy(query: Query): boolean {
  return query.type === 'fuzzy' || (query.type === 'match' && Boolean(query.fuzziness));
}

async function matchesAny(query: Query, reader: ShardReader, deadline: Deadline): Promise<boolean> {
  deadline.check();
  const search = reader.search(plainRequest(query, 1), { deadline, allowPartial: false });
  try {
    return (await search.query(new Map(), { size: 1 })).matches.length > 0;
  } finally {
    search.end?.();
  }
}
