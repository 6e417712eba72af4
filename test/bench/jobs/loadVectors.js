import { statSync } from 'node:fs';
import { OfflineWriter } from '#dist/gateway/library.js';
import { DIMENSIONS } from '../vectors/cachedEmbedder.js';
import { rankOf, readVectors } from '../vectors/vectorFiles.js';

const BATCH = 1024;
const schema = {
  dynamic: false,
  fields: { meaning: { type: 'vector', dimensions: DIMENSIONS, similarity: 'cosine' }, rank: { type: 'number' } },
};

/** Our half of what `lucene/VectorIndexing.java` does. */
export async function loadVectors({ file, path, shards }) {
  const start = performance.now();
  const writer = await OfflineWriter.open(path, { schema, shards, expectedBytes: statSync(file).size });
  const batch = [];
  let row = 0;
  for (const meaning of readVectors(file)) {
    if (batch.push({ id: String(row), rank: rankOf(row++), meaning }) === BATCH) await writer.add(batch.splice(0));
  }
  await writer.add(batch);
  await writer.commit();
  return { seconds: (performance.now() - start) / 1000 };
}
