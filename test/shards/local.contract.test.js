import { openIndex } from '../../shards/local/openIndex.js';
import { shardContract } from './shardContract.js';

shardContract('a local index of three shards', {
  async open({ schema, documents }) {
    const index = await openIndex(undefined, { schema, shards: 3 });
    // Documents that are replaced or deleted must leave no trace.
    await index.put([...documents.slice(40, 60), { id: 'gone', title: 'red tablecloth', tag: 'b', price: 99 }]);
    await index.put(documents.slice(0, 50));
    await index.put(documents.slice(50));
    await index.delete(['gone']);
    return { shard: index, close: () => index.close() };
  },
});
