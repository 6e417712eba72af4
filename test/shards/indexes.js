import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { openIndex } from '../../shards/local/openIndex.js';
import { removeFolder, temporaryFolder } from '../support/folders.js';

export const PLUGIN = fileURLToPath(new URL('./fixtures/aggregations.mjs', import.meta.url));

/** An index in memory with these documents, closed when the test ends. With `onDisk`, in a temporary folder. */
export async function indexOf(documents, { onDisk = false, ...options } = {}) {
  const folder = onDisk ? temporaryFolder() : undefined;
  const index = await openIndex(folder && join(folder, 'index'), options);
  onTestFinished(async () => {
    await index.close();
    if (folder !== undefined) removeFolder(folder);
  });
  if (documents.length > 0) await index.put(documents);
  return index;
}

export const numbered = (count, make = () => ({})) =>
  Array.from({ length: count }, (_, n) => ({ id: `d${n}`, n, ...make(n) }));

/** What `promise` rejects with. */
export const errorOf = (promise) =>
  promise.then(
    (value) => Promise.reject(new Error(`Expected an error, and got ${JSON.stringify(value)}`)),
    (error) => error,
  );
