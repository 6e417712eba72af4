import { CallaError } from '../../../grammar/CallaError.js';
import { shown } from '../../../grammar/Input.js';
import type { Item } from '../../../store/Write.js';
import type { NewIndex } from '../../catalog/Catalog.js';
import { documentOf, type Placed } from '../../catalog/itemsByDate.js';
import type { Body, Reply } from '../Exchange.js';
import { HttpError } from '../HttpError.js';
import { type Call, jsonReply, type Route, searchParamsOf } from '../Route.js';
import { type Readers, readParameters } from '../readParameters.js';
import type { Services } from '../Services.js';
import { GREETING, itemAnswer, itemStatusOf } from './bulkAnswers.js';
import { bulkParts } from './bulkParts.js';
import { parseBulk } from './parseBulk.js';

/** Clients send these, and none changes anything: every write is durable and searchable when it is answered. */
const PARAMETERS: Readers<Record<string, string>> = {
  refresh: 'text',
  timeout: 'text',
  wait_for_active_shards: 'text',
  routing: 'text',
  filter_path: 'text',
  pretty: 'text',
};

/** As in OpenSearch, a field called `id` is data like any other. And a shipper cannot mend a value that is refused. */
const NEW_INDEX: NewIndex = { schema: { id: '_id', dynamic: 'any' } };

/** OpenSearch's `_bulk`, and the requests that its clients and shippers make around it. */
export function bulkRoutes({ admission, bodies, catalog, config, monitor }: Services): Route[] {
  async function post(call: Call): Promise<Reply> {
    const { incoming, session } = call;
    session.grant.requireRole('write');
    readParameters(searchParamsOf(incoming), PARAMETERS);
    const encoding = incoming.header('content-encoding') ?? 'identity';
    if (!/^(identity|gzip|deflate)$/i.test(encoding)) {
      throw new HttpError(415, 'UNSUPPORTED', `The encoding ${shown(encoding)} cannot be read. Use gzip, or none.`);
    }
    return bodies.withBody(incoming, (body) => bulk(call, body));
  }

  async function bulk(call: Call, body: Body): Promise<Reply> {
    const started = performance.now();
    const actions = await parseBulk(body, call.parts[0], config.limits);
    const outcomes: Placed[] = [];
    for (const [position, { item }] of actions.entries()) {
      if (item instanceof CallaError) outcomes[position] = { error: item };
    }
    for (const { name, items } of bulkParts(actions, catalog)) {
      const own = await write(call, name, [...items.values()]);
      for (const [at, position] of [...items.keys()].entries()) outcomes[position] = own[at];
    }

    const errors = discloseErrors(outcomes);
    // Some shippers send a request again only if it failed as a whole, which is safe when nothing was written.
    const passing = errors.find((error) => itemStatusOf(error) >= 429);
    if (passing !== undefined && errors.length === actions.length) throw passing;
    const isKnown = (name: string): boolean => catalog.listing.get(name) !== undefined;
    return jsonReply({
      // Fluent Bit may read only the start of an answer, and looks there for `errors` and `items` side by side.
      took: Math.round(performance.now() - started),
      errors: errors.length > 0,
      items: actions.map((action, position) => itemAnswer(action, outcomes[position], isKnown(action.index))),
    });
  }

  async function write({ session, incoming }: Call, name: string, items: Item[]): Promise<Placed[]> {
    const { grant } = session;
    try {
      return await admission.run(grant, incoming.signal, { kind: 'write', index: name }, async () => {
        grant.requireIndex(name);
        const adds = items.some((item) => documentOf(item) !== undefined);
        if (adds && grant.terms.role === 'admin' && !catalog.find(name)) await catalog.ensureIndex(name, NEW_INDEX);
        return session.writeTarget(name).writeEach(items);
      });
    } catch (cause) {
      const error = cause instanceof CallaError ? cause : monitor.disclose(cause);
      return items.map(() => ({ error }));
    }
  }

  /** Makes each error fit for the caller. One that many items share is counted and logged once. */
  function discloseErrors(outcomes: Placed[]): CallaError[] {
    const disclosed = new Map<CallaError, CallaError>();
    return outcomes.flatMap((outcome, position) => {
      if (!('error' in outcome)) return [];
      const error = disclosed.get(outcome.error) ?? monitor.disclose(outcome.error);
      disclosed.set(outcome.error, error);
      outcomes[position] = { ...outcome, error };
      return [error];
    });
  }

  const refresh = async (): Promise<Reply> => jsonReply({ _shards: { total: 0, successful: 0, failed: 0 } });
  const health = async (): Promise<Reply> => jsonReply({ cluster_name: GREETING.cluster_name, status: 'green' });
  return [
    { name: 'bulk', path: /^\/_bulk$/, methods: { POST: post, PUT: post } },
    { name: 'bulk', path: /^\/([^/]+)\/_bulk$/, methods: { POST: post, PUT: post } },
    { name: 'refresh', path: /^(?:\/[^/]+)?\/_refresh$/, methods: { GET: refresh, POST: refresh } },
    { name: 'health', path: /^\/_cluster\/health$/, methods: { GET: health } },
  ];
}
