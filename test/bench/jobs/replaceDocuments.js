import { openIndex } from '#dist/gateway/library.js';
import { batchesOf } from '../corpus/jsonLines.js';

/** Writes every `step`th document again. The merges that start by themselves finish; none is forced. */
export async function replaceDocuments({ path, file, step }) {
  const index = await openIndex(path);
  for await (const batch of batchesOf(file, 5000, step)) await index.put(batch);
  await index.whenMerged();
  await index.close();
}
