import { openSearchIndex } from '#dist/gateway/library.js';
import { batchesOf } from '../corpus/jsonLines.js';

/** Writes a corpus to OpenSearch through Calla, which makes the mapping from its schema. */
export async function loadOpenSearchMember({ file, member }) {
  const index = openSearchIndex(member);
  for await (const batch of batchesOf(file, 5000)) await index.put(batch);
  await index.close();
}
