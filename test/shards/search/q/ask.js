import { indexOf } from '../../indexes.js';

/** An index of texts or documents. Each goes by its text, or its first field, so that a test reads as an example. */
export async function catalogueOf(items, schema, options) {
  const documents = items.map((item) => (typeof item === 'string' ? { text: item } : item));
  const index = await indexOf(
    documents.map((document, n) => ({ ...document, id: String(n) })),
    { schema, ...options },
  );
  const namesOf = (hits) => hits.map(({ id }) => Object.values(documents[id])[0]);
  const search = (q, request) => index.search({ q, limit: 100, ...request });
  return {
    index,
    search,
    namesOf,
    ranked: async (q, request) => namesOf((await search(q, request)).hits),
    /** In the order in which they were given. */
    found: async (q, request) => namesOf((await search(q, request)).hits.toSorted((a, b) => a.id - b.id)),
    read: async (q, request) => (await search(q, request)).interpretation,
  };
}

export const AS_TYPED = { corrected: [], dropped: [] };
