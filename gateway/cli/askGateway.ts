import { stringifyExactly } from '../../engine/schema/exactJson.js';
import type { ErrorCode } from '../../grammar/CallaError.js';
import type { GatewayClient } from '../../store/copies/GatewayClient.js';
import { type Entry, Listing } from '../catalog/Listing.js';
import { WRITE_PATIENCE_MS } from '../relay/Relay.js';

export const pathOf = (name: string, route: string): string => `/indexes/${encodeURIComponent(name)}/${route}`;

/** The names that the key may know of. */
export async function listingAt(client: GatewayClient): Promise<Listing> {
  return new Listing(await client.json<Entry[]>('/indexes'));
}

export function post<T>(
  client: GatewayClient,
  path: string,
  value: object,
  patienceMs = WRITE_PATIENCE_MS,
): Promise<T> {
  const headers = { 'content-type': 'application/json' };
  return client.json(path, { method: 'POST', headers, body: stringifyExactly(value), patienceMs });
}

/** For what plain HTTP has no route for. The first error is thrown. */
export async function askGraphql<Data = void>(client: GatewayClient, query: string, variables: object): Promise<Data> {
  type Answer = { data: Data; errors?: { message: string; extensions?: { code?: ErrorCode } }[] };
  const { data, errors: [error] = [] } = await post<Answer>(client, '/graphql', { query, variables });
  if (error) throw client.errorOf({ code: error.extensions?.code ?? 'INTERNAL', message: error.message });
  return data;
}
