import { CallaError } from '../../../grammar/CallaError.js';
import { isRecord } from '../../../grammar/Input.js';
import type { SearchRequest } from '../../../grammar/SearchRequest.js';
import { parseJsonBody } from '../BodyReader.js';
import type { Reply } from '../Exchange.js';
import { type Call, jsonReply, type Route, searchParamsOf } from '../Route.js';
import { type Readers, readParameters } from '../readParameters.js';
import { admitted, admittedWithBody, type Services } from '../Services.js';

const SEARCH_PARAMETERS: Readers<SearchRequest> = {
  lql: 'text',
  variables: 'exactJson',
  q: 'text',
  words: 'text',
  text: 'text',
  typos: 'flag',
  typeahead: 'flag',
  operator: 'text',
  searchFields: 'list',
  boostBy: 'json',
  timeZone: 'text',
  query: 'exactJson',
  filter: 'exactJson',
  like: 'json',
  pin: 'listOrJson',
  nearest: 'json',
  select: 'exactJson',
  sort: 'listOrJson',
  limit: 'number',
  offset: 'number',
  after: 'text',
  before: 'text',
  keepAliveMs: 'number',
  fields: 'list',
  distinct: 'text',
  aggregations: 'json',
  stats: 'json',
  highlight: 'json',
  explain: 'flag',
  locations: 'flag',
  count: 'flag',
  timeoutMs: 'number',
  allowPartial: 'flag',
};

/** Reading over plain HTTP. The answers are the library's. */
export function searchRoutes(services: Services): Route[] {
  async function search({ session, parts: [index], incoming, record, memory }: Call, asked: unknown): Promise<Reply> {
    if (!isRecord(asked))
      throw new CallaError('BAD_QUERY', 'The body must be a search request, such as {"lql": "dune"}.');
    record.query = asked;
    asked.signal = incoming.signal;
    const result = await session.searchable(index).serve(asked, memory, session.grant.holder);
    for (const error of result.shards.errors) error.message = session.withoutPaths(error.message);
    return jsonReply(result);
  }

  async function getDocument({ session, parts: [index, id], incoming, memory }: Call): Promise<Reply> {
    const [document] = await session.searchable(index).getMany([id], { signal: incoming.signal, memory });
    if (document !== undefined) return jsonReply(document);
    throw new CallaError('NOT_FOUND', `"${index}" has no document ${JSON.stringify(id)}.`);
  }

  return [
    {
      name: 'search',
      path: /^\/indexes\/([^/]+)\/search$/,
      inCohorts: true,
      methods: {
        GET: (call) =>
          admitted(services, call, () =>
            search(call, readParameters(searchParamsOf(call.incoming), SEARCH_PARAMETERS)),
          ),
        POST: (call) =>
          admittedWithBody(services, call, (body) => search(call, body.length > 0 ? parseJsonBody(body) : {})),
      },
    },
    {
      name: 'document',
      path: /^\/indexes\/([^/]+)\/documents\/(.+)$/,
      methods: { GET: (call) => admitted(services, call, () => getDocument(call)) },
    },
    { name: 'indexes', path: /^\/indexes$/, methods: { GET: async ({ session }) => jsonReply(session.entries()) } },
  ];
}
