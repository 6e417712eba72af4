import { openIndex } from '#dist/gateway/library.js';

/** From opening an index to its first page of documents, in a process that has loaded the library and no more. */
export async function timeOpening({ path }) {
  const start = performance.now();
  const index = await openIndex(path, { readOnly: true });
  const { hits } = await index.search({ query: { type: 'match', text: 'water' } });
  const ms = performance.now() - start;
  if (hits.length === 0) throw new Error(`The first search of ${path} found nothing.`);
  await index.close();
  return { ms };
}
