import { openIndex } from '../../../shards/local/openIndex.js';
import { remoteShard } from '../../../shards/remote/RemoteShard.js';
import { shardContract } from '../shardContract.js';
import { serveShards } from './serveShards.js';

shardContract('an index of another gateway', {
  async open({ schema, documents }) {
    const index = await openIndex(undefined, { schema, shards: 2 });
    await index.put(documents);
    const gateway = await serveShards(new Map([['things', index]]));
    const shard = remoteShard({ name: 'things', urls: [gateway.url] });
    async function close() {
      for (const part of [shard, gateway, index]) await part.close();
    }
    return { shard, close };
  },
});
