import { foldCase } from '../../engine/analysis/unicode/fold.js';
import { valuesAt } from '../../engine/schema/dottedNames.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { plainRequest } from '../../grammar/CompiledRequest.js';
import type { Limits } from '../../grammar/limits.js';
import type { Query } from '../../grammar/Query.js';
import { NO_STATISTICS, type ShardReader } from '../Shard.js';

export interface SuggestScope {
  reader: ShardReader;
  deadline: Deadline;
  limits: Limits;
}

const DOCUMENTS_READ = 3;

/** The words that gave a stem in the first few documents to hold it: `happy` for `happi`. None if it is not stored. */
export async function wordsOfStem(
  { reader, deadline, limits }: SuggestScope,
  stem: string,
  fields: readonly string[],
  filter: Query | undefined,
): Promise<string[]> {
  const should = fields.map((field): Query => ({ type: 'term', field, value: stem }));
  const query: Query = { type: 'bool', should, filter: filter && [filter], minShould: 1 };
  const search = reader.search(
    { ...plainRequest(query, DOCUMENTS_READ), locations: true },
    { deadline, allowPartial: false },
  );
  try {
    const { matches } = await search.query(NO_STATISTICS, { size: DOCUMENTS_READ });
    const addresses = matches.map((match) => match.address);
    const hits = addresses.length === 0 ? [] : await search.fetch(addresses, NO_STATISTICS);
    const words = hits.flatMap(({ fields: document, locations = [] }) =>
      locations
        .filter(({ term }) => term === stem)
        .map(({ field, arrayIndex, start, end }) => {
          const value = valuesAt(document, field).flat(limits.documentDepth)[arrayIndex];
          return foldCase(String(value).slice(start, end));
        }),
    );
    return [...new Set(words)];
  } finally {
    search.end?.();
  }
}
