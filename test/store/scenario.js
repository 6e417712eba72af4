import { OfflineWriter } from '../../shards/local/OfflineWriter.js';
import { openIndex } from '../../shards/local/openIndex.js';
import { books, documentsOf } from './support.js';

/** Sizes at which a few documents make attached files, files of their own, appended commits and rewritten ones. */
export const SETTINGS = { shards: 2, smallFileBytes: 1800, commitFileBytes: 12_000, persistMs: 60_000 };

/** All that a user could see of an index. */
export function stateOf(index) {
  const { containers } = index;
  const entries = containers.names().map((name) => [name, containers.open(name).getMany(['at'])]);
  return JSON.stringify([documentsOf(index), Object.keys(index.schema.fields), entries]);
}

/** Undefined if there is no index. */
export async function stateAt(directory) {
  const index = await openIndex(directory, { readOnly: true }).catch((error) => {
    if (error.code !== 'NOT_FOUND') throw error;
  });
  try {
    return index && stateOf(index);
  } finally {
    await index?.close();
  }
}

async function load(index, documents, options) {
  const writer = await OfflineWriter.open(index, { workers: 0, segmentSize: 1, ...options });
  await writer.add(documents.slice(0, 10));
  await writer.add(documents.slice(10));
  await writer.commit();
}

/** Every kind of write. Each step but the one marked resolves only when it, and all before it, is durable. */
export const STEPS = [
  (index) => index.put(books(2)),
  (index) => index.put(books(60, 2)),
  (index) => index.batch([{ delete: 'b3' }, { put: { id: 'b4', title: 'anew', shelf: 'top' } }, { delete: 'b5' }]),
  Object.assign((index) => index.put(books(50, 100), { durable: false }), { durable: false }),
  (index) => index.flush(),
  async (index) => {
    const transaction = index.containers.begin();
    await (await transaction.create('places')).set('at', 7);
    await index.put(books(1, 200), { transaction });
  },
  (index) => index.updateSchema({ fields: { meaning: { type: 'vector', dimensions: 3 } } }),
  (index) => index.put(books(20, 45).map((book) => ({ ...book, meaning: [book.year, 0.1, -1] }))),
  (index) => index.deleteByQuery('year>=100 and year<110'),
  (index) => load(index, books(30, 50)),
  (index) => index.updateByQuery('year>=55 and year<60', { shelf: 'low' }),
  (index) => index.reindex({ schema: { fields: { all: { type: 'text', from: ['title'] } } }, workers: 0 }),
  (index) => index.merge(),
  (index) => index.put(books(1, 300)),
  (index) => load(index, books(20, 400), { replace: true }),
];
