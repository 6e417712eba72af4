import { setImmediate as nextTurn } from 'node:timers/promises';
import { foldCase } from '../../engine/analysis/unicode/fold.js';
import { valuesAt } from '../../engine/schema/dottedNames.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { Limits } from '../../grammar/limits.js';
import type { Query } from '../../grammar/Query.js';
import { type FetchedHit, NO_STATISTICS, type ShardReader } from '../Shard.js';

/** How many documents have been read after each batch. The first is nearly always enough. */
const DOCUMENTS_READ = [3, 12, 30, 60, 100];

/**
 * The words that gave a stem, such as `happy` for `happi`, in one batch after another of the first documents that
 * hold it and match `among`. A field that is not stored has none.
 */
export async function* wordsOfStem(
  { reader, deadline, limits }: { reader: ShardReader; deadline: Deadline; limits: Limits },
  stem: string,
  fields: readonly string[],
  among: CompiledRequest,
): AsyncGenerator<string[], void> {
  const should = fields.map((field): Query => ({ type: 'term', field, value: stem }));
  const query: Query = { type: 'bool', should, filter: [among.query], minShould: 1 };
  const size = Math.min(Math.max(...DOCUMENTS_READ), reader.maxPageSize ?? Infinity);
  const wordsIn = ({ fields: document, locations = [] }: FetchedHit): string[] =>
    locations.flatMap(({ term, field, arrayIndex, start, end }) => {
      const value = term === stem ? valuesAt(document, field).flat(limits.documentDepth)[arrayIndex] : undefined;
      return value === undefined ? [] : foldCase(String(value).slice(start, end));
    });
  const request = { ...among, query, limit: size, count: false, locations: true };
  const search = reader.search(request, { deadline, allowPartial: false });
  try {
    const { matches } = await search.query(NO_STATISTICS, { size });
    for (const [i, end] of DOCUMENTS_READ.entries()) {
      const addresses = matches.slice(DOCUMENTS_READ[i - 1], end).map((match) => match.address);
      await nextTurn();
      if (addresses.length === 0) return;
      yield [...new Set((await search.fetch(addresses, NO_STATISTICS)).flatMap(wordsIn))];
    }
  } finally {
    search.end?.();
  }
}
