import { openIndex } from '#dist/gateway/library.js';
import { batchesOf } from '../corpus/jsonLines.js';

/** Writes every `step`th document again. Merges run as they do by themselves; none is forced. */
export async function replaceDocuments({ path, file, step }) {
  const index = await openIndex(path);
  for await (const batch of batchesOf(file, 5000, step)) await index.put(batch);
  await index.close();
}
