import { strictEqual } from 'node:assert';
import { openIndex } from '#dist/gateway/library.js';
import { batchesOf } from '../corpus/jsonLines.js';
import { readSchema } from '../corpus/schemas.js';

/** For `ms`, each of `callers` puts a document into a new index, waits until it is durable, and puts the next. */
export async function putOneAtATime({ path, file, callers, ms }) {
  const { value: documents } = await batchesOf(file, 10_000).next();
  const index = await openIndex(path, { schema: readSchema('dictionary') });
  const firstCommit = index.snapshot.generation;
  const start = performance.now();
  let puts = 0;
  const caller = async () => {
    while (performance.now() - start < ms)
      await index.put({ ...documents[puts % documents.length], id: String(puts++) });
  };
  await Promise.all(Array.from({ length: callers }, caller));
  const seconds = (performance.now() - start) / 1000;
  const commits = index.snapshot.generation - firstCommit;
  strictEqual(await index.count(), puts);
  await index.close();
  return { putsPerSecond: puts / seconds, putsPerCommit: puts / commits };
}
