import { Client } from '@opensearch-project/opensearch';
import { batchesOf } from '../corpus/jsonLines.js';

/** The fields of dictionary.schema.json. */
const MAPPINGS = {
  _source: { includes: ['title', 'body'] },
  properties: {
    title: { type: 'text' },
    body: { type: 'text' },
    kind: { type: 'keyword' },
    size: { type: 'long' },
    rank: { type: 'long' },
  },
};

/** Indexes a corpus in OpenSearch with no code of Calla's, and leaves it at its best: one segment a shard. */
export async function loadOpenSearch({ url, index, file, shards, mappings = MAPPINGS }) {
  const client = new Client({ node: url, requestTimeout: 600_000 });
  const settings = {
    number_of_shards: shards,
    number_of_replicas: 0,
    refresh_interval: -1,
    'translog.durability': 'async',
    'queries.cache.enabled': false,
  };
  await client.indices.create({ index, body: { settings, mappings }, timeout: '5m' });
  await client.cluster.health({ index, wait_for_status: 'green', timeout: '5m' });
  for await (const batch of batchesOf(file, 10_000)) {
    const lines = batch.flatMap(({ id, ...document }) => [{ index: { _id: id } }, document]);
    const { body } = await client.bulk({ index, body: lines });
    if (body.errors) throw new Error(JSON.stringify(body.items.find((item) => item.index.error)));
  }
  await client.indices.refresh({ index });
  await client.indices.forcemerge({ index, max_num_segments: 1 });
  await client.indices.refresh({ index });
  await client.close();
}
