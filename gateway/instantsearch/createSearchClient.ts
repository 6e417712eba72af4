import { Batch } from './Batch.js';
import { type Field, Fields } from './Fields.js';
import { planResponse } from './planResponse.js';
import type { SearchClient, SearchRequest, SearchResponse } from './protocol.js';
import { splitIndexName } from './questionOf.js';

export type { Hit, SearchClient, SearchParameters, SearchRequest, SearchResponse } from './protocol.js';

export interface SearchClientOptions {
  /** The gateway, with or without `/graphql`. A page's own origin may be left out. */
  url: string | URL;
  /** A key or a token that may search. A function is asked before each request, and so can renew a token. */
  key?: string | (() => string | Promise<string>);
}

const FIELDS = 'query ($name: String!) { index(name: $name) { fields { name type column } } }';

/** A client that renders on a server lives long, and an index learns new fields. */
const FIELDS_KEPT_MS = 600_000;

/** InstantSearch's `searchClient`. It asks for each index's fields, and then once for each change of the page. */
export function createSearchClient({ url, key }: SearchClientOptions): SearchClient {
  if (url === undefined) throw new TypeError('createSearchClient needs the address of a gateway. Give it { url }.');
  const endpoint = String(url).replace(/(\/graphql)?\/?$/, '/graphql');
  const known = new Map<string, { fields: Promise<Fields>; until: number }>();

  async function ask<Data>(query: string, variables: object): Promise<Data> {
    const bearer = typeof key === 'function' ? await key() : key;
    const response = await fetch(endpoint, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(bearer && { authorization: `Bearer ${bearer}` }) },
      body: JSON.stringify({ query, variables }),
    });
    const { data, errors } = await response.json().catch(() => ({}));
    if (data && !errors) return data;
    const { message = `${endpoint} answered ${response.status}, and not as a gateway.`, extensions } =
      errors?.[0] ?? {};
    throw Object.assign(new Error(message), { code: extensions?.code });
  }

  function fieldsOf({ indexName }: SearchRequest): Promise<Fields> {
    const { index: name } = splitIndexName(indexName);
    const kept = known.get(name);
    if (kept !== undefined && Date.now() < kept.until) return kept.fields;
    const fields = ask<{ index: { fields: Field[] } }>(FIELDS, { name }).then(({ index }) => new Fields(index.fields));
    fields.catch(() => known.delete(name));
    known.set(name, { fields, until: Date.now() + FIELDS_KEPT_MS });
    return fields;
  }

  return {
    async search<Doc>(requests: readonly SearchRequest[]) {
      const fields = await Promise.all(requests.map(fieldsOf));
      const batch = new Batch();
      const responses = requests.map((request, i) => planResponse(request, fields[i], batch));
      if (requests.length > 0) await batch.run(ask);
      return { results: responses.map((respond) => respond() as SearchResponse<Doc>) };
    },
  };
}
