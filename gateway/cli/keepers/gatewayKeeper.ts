import { DEFAULT_LIMITS } from '../../../grammar/limits.js';
import type { GatewayClient } from '../../../store/copies/GatewayClient.js';
import type { Entry } from '../../catalog/Listing.js';
import { askGraphql, listingAt, pathOf, post } from '../askGateway.js';
import type { Keeper } from './Keeper.js';

const SET_ALIAS = `mutation (
  $name: String!, $members: [String!]!, $write: String, $schema: JSON, $shards: Int, $keep: String, $accept: String
) {
  setAlias(name: $name, members: $members, write: $write, schema: $schema, shards: $shards, keep: $keep, accept: $accept) { name }
}`;

export async function gatewayKeeper(client: GatewayClient): Promise<Keeper> {
  return {
    listing: await listingAt(client),
    limits: DEFAULT_LIMITS,
    async setAlias(name, { members = [], write, schema, shards, keep, accept }) {
      await askGraphql(client, SET_ALIAS, { name, members, write, schema, shards, keep, accept });
      return (await listingAt(client)).get(name) as Entry;
    },
    drop({ name, kind }) {
      const field = kind === 'alias' ? 'dropAlias' : 'dropIndex';
      return askGraphql(client, `mutation ($name: String!) { ${field}(name: $name) }`, { name });
    },
    write: (name, batch) => post(client, pathOf(name, 'write'), batch),
    deleteByQuery: (name, matching) => post(client, pathOf(name, 'delete-by-query'), matching),
    updateByQuery: (name, matching, fields) => post(client, pathOf(name, 'update-by-query'), { ...matching, fields }),
  };
}
