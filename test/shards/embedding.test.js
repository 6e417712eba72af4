import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { createAlias, OfflineWriter, openIndex, restrict } from '../../gateway/library.js';
import { embeddingServer, failure, LETTERS } from '../store/embedders/embeddingServer.js';
import { vectorOf } from '../store/embedders/letters.mjs';
import { testFolder } from '../support/folders.js';
import { seeded } from '../support/seed.js';
import { errorOf, indexOf, numbered } from './indexes.js';
import { idsOf } from './reading.js';

const meaning = { type: 'vector', dimensions: 4, from: ['title', 'body'], embedder: 'mine' };
const schema = { fields: { meaning } };
const DOCS = [
  { id: 'a', body: 'aa', title: 'aaa', n: 1 },
  { id: 'b', title: 'bbb', n: 2 },
  { id: 'c', body: ['cc', null, 'c'], n: 3 },
  { id: 'none', title: ' ', n: 4 },
];
const TEXTS = { a: 'aaa\naa', b: 'bbb', c: 'cc\nc', none: undefined };

async function served(documents, { tuning, ...options } = {}) {
  const server = await embeddingServer({ retries: 0, ...tuning });
  const index = await indexOf(documents, { schema, embedders: { mine: server.settings }, ...options });
  server.sent();
  return { server, index };
}

/** `texts` has, by id, the text that each document's vector must be that of. */
async function expectVectors(index, texts) {
  const found = {};
  for await (const { id, fields } of index.scan({ fields: ['meaning'] })) found[id] = fields.meaning;
  expect(found).toEqual(Object.fromEntries(Object.entries(texts).map(([id, text]) => [id, text && vectorOf(text)])));
}

async function load(index, documents, options) {
  const writer = await OfflineWriter.open(index, options);
  await writer.add(documents);
  return writer.commit();
}

const near = (text, more) => ({ nearest: { field: 'meaning', text }, limit: 1, ...more });
const down = () => failure(500, 'Down');

describe('a write', () => {
  test('embeds the fields in their order, and records the model and the dimensions', async () => {
    const { index } = await served(DOCS, { schema: { fields: { meaning: { ...meaning, dimensions: undefined } } } });
    await expectVectors(index, TEXTS);
    expect(index.schema.fields.meaning).toEqual({ ...meaning, model: 'letters' });
    expect(await index.get('a')).toEqual(DOCS[0]);
  });

  test('embeds only the texts that have changed', async () => {
    const { index, server } = await served(DOCS, { shards: 3 });
    await index.put(DOCS.map((doc) => ({ ...doc, n: 9 })));
    await index.update('a', { n: 10 });
    await index.updateByQuery('n>0', { seen: true });
    await load(index, DOCS);
    await load(index, DOCS, { replace: true, schema, shards: 2 });
    await index.reindex({ shards: 1 });
    expect(server.sent()).toEqual([]);
    await expectVectors(index, TEXTS);

    await index.update('a', { body: 'd' });
    await index.update('b', { title: null });
    await index.updateByQuery('n>2', { title: 'ab' });
    expect(server.sent()).toEqual(['aaa\nd', 'ab', 'ab\ncc\nc']);
    await expectVectors(index, { a: 'aaa\nd', b: undefined, c: 'ab\ncc\nc', none: 'ab' });
  });

  test('keeps a vector that a document brings, until its text changes', async () => {
    const { index, server } = await served([]);
    const own = (id, title) => ({ put: { id, title, meaning: vectorOf('dd') } });
    await index.batch([
      own('kept', 'a'),
      own('edited', 'a'),
      own('bare'),
      own('dropped'),
      { update: 'edited', fields: { title: 'b' } },
    ]);
    await index.updateByQuery({ type: 'all' }, { n: 1 });
    await index.put({ id: 'dropped' });
    expect(server.sent()).toEqual(['b']);
    await expectVectors(index, { kept: 'dd', edited: 'b', bare: 'dd', dropped: undefined });
  });

  test('does not take a text that was not stored for the same', async () => {
    const fields = { meaning, body: { type: 'text', stored: false } };
    const { index } = await served([DOCS[0]], { schema: { fields } });
    await expectVectors(index, { a: TEXTS.a });
    await index.put({ id: 'a', title: 'aaa' });
    await expectVectors(index, { a: 'aaa' });
  });

  test('fails whole with its embedder, and leaves the others and their order alone', async () => {
    const { index, server } = await served(DOCS, { tuning: { batchSize: 1 } });
    server.intercept = ([text]) => (text === 'bad' ? down() : sleep(text === 'slow a' ? 60 : 0));
    const outcomes = await Promise.allSettled([
      index.put({ id: 'x', title: 'slow a' }),
      index.batch([{ delete: 'a' }, { put: { id: 'y', title: 'd', fresh: 1 } }, { put: { id: 'z', title: 'bad' } }], {
        onBad: 'skip',
      }),
      index.put({ id: 'x', title: 'quick b' }),
      index.updateByQuery('n=4', { title: 'bad' }),
      load(
        index,
        [
          { id: 'y', title: 'd' },
          { id: 'z', title: 'bad' },
        ],
        { onBad: 'skip' },
      ),
    ]);
    const failed = 'EMBEDDER_FAILED';
    expect(outcomes.map(({ reason }) => reason?.code)).toEqual([undefined, failed, undefined, failed, failed]);
    await expectVectors(index, { ...TEXTS, x: 'quick b' });
    expect(index.schema.fields.fresh).toBeUndefined();
  });

  test('does not wait for the calls of those before it to make its own', async () => {
    const { index, server } = await served([]);
    server.intercept = async () => {
      while (server.calls.length < 3) await sleep(2);
    };
    await Promise.all(DOCS.map((doc) => index.put(doc)));
    expect(server.calls).toHaveLength(3);
    await expectVectors(index, TEXTS);
  });

  test('leaves each document with the vector of its last text, in any history', async () => {
    const random = seeded();
    const index = await indexOf([], { schema, shards: 2, embedders: { mine: { module: LETTERS } } });
    const texts = {};
    const step = () => {
      const [id, title] = [random.pick(['x', 'y', 'z']), random.pick(['a', 'bb', 'cd', undefined])];
      const kind = id in texts ? random.pick(['put', 'update', 'touch', 'delete']) : 'put';
      if (kind === 'touch') return { update: id, fields: { n: 1 } };
      texts[id] = title;
      if (kind === 'delete') delete texts[id];
      return {
        put: { put: { id, title } },
        update: { update: id, fields: { title: title ?? null } },
        delete: { delete: id },
      }[kind];
    };
    for (let round = 0; round < 20; round++) {
      await Promise.all(random.list(3, () => index.batch(random.list(random.between(1, 3), step))));
      await expectVectors(index, texts);
    }
  });
});

describe('a load', () => {
  test('of many slices reports its progress batch by batch', async () => {
    const { index } = await served([], { shards: 2, tuning: { batchSize: 100 } });
    const docs = numbered(600, (n) => ({ title: `${'abcd'[n % 4].repeat(n % 7)} ${n}` }));
    const seen = new Set();
    await load(index, docs, { workers: 1, segmentSize: 4000, onProgress: ({ documents }) => seen.add(documents) });
    await expectVectors(index, Object.fromEntries(docs.map(({ id, title }) => [id, title.trim()])));
    expect(seen.size).toBeGreaterThan(6);
  });

  test('is cancelled while it waits for its embedder', async () => {
    const { index, server } = await served([]);
    const cancel = new AbortController();
    server.intercept = () => new Promise(() => cancel.abort());
    expect(await errorOf(load(index, DOCS, { signal: cancel.signal }))).toMatchObject({ code: 'CANCELLED' });
    expect(index.documentCount).toBe(0);
  });
});

describe('the model', () => {
  test('cannot be exchanged but by reindexing, and is not needed to read or delete', async () => {
    const [folder, server] = [testFolder(), await embeddingServer({ model: 'shorter', dimensions: 2 })];
    await load(folder, DOCS, { schema, embedders: { mine: { module: LETTERS } } });

    const bare = await openIndex(folder, { schema });
    await bare.delete('none');
    await bare.update('a', { n: 5 });
    await bare.reindex({ shards: 2 });
    expect(idsOf((await bare.search({ nearest: { field: 'meaning', vector: vectorOf('b'), k: 1 } })).hits)).toEqual([
      'b',
    ]);
    await expect(bare.put({ title: 'a' })).rejects.toThrow('There is no embedder "mine"');
    await bare.close();

    const index = await openIndex(folder, { embedders: { mine: server.settings } });
    const refusal = 'holds vectors of the model "letters", and the embedder "mine" is "shorter"';
    await expect(index.put({ title: 'a' })).rejects.toThrow(refusal);
    await expect(index.search(near('a', { allowPartial: true }))).rejects.toThrow(refusal);
    await expect(index.updateSchema({ fields: { meaning: { ...meaning, model: 'shorter' } } })).rejects.toThrow(
      'Changing "model"',
    );
    expect(server.sent()).toEqual([]);
    const report = await index.reindex();
    expect(report.schema.fields.meaning).toMatchObject({ model: 'shorter', dimensions: 2 });
    expect((await index.search(near('bb', { fields: ['meaning'] }))).hits[0].fields.meaning).toEqual([0.25, 3.25]);
    await index.close();
  });

  test('fills a field that reindexing adds, or gives other sources', async () => {
    const { index } = await served(DOCS, { schema: {} });
    await index.reindex({ schema });
    await expectVectors(index, TEXTS);
    await index.reindex({ schema: { fields: { meaning: { ...meaning, from: ['title'] } } } });
    await expectVectors(index, { ...TEXTS, a: 'aaa', c: undefined });
  });

  test('must suit the field', async () => {
    const { index } = await served([], { tuning: { dimensions: 3 } });
    await expect(index.put(DOCS)).rejects.toThrow('does not suit "meaning": its vector of 3 numbers');
    await expect(openIndex({ schema: { fields: { meaning: { ...meaning, from: ['*'] } } } })).rejects.toThrow(
      'pattern',
    );
  });
});

describe('nearest.text', () => {
  test('of a field without an embedder names the one that has it', async () => {
    const index = await indexOf(DOCS, { schema, embedders: { mine: { module: LETTERS } } });
    await expect(index.search({ nearest: { field: 'body', text: 'a' } })).rejects.toThrow('Did you mean "meaning"?');
  });

  test('is embedded once, for searches, LQL, scans, readers and views', async () => {
    const { index, server } = await served(DOCS);
    const byVector = await index.search({ nearest: { field: 'meaning', vector: vectorOf('bbc') } });
    const scored = (hits) => hits.map(({ id, score }) => [id, score]);
    const request = { nearest: { field: 'meaning', text: 'bbc' } };
    const reader = await index.reader();
    for (const target of [index, reader, restrict(index, { type: 'all' }), createAlias([await indexOf([]), index])]) {
      expect(scored((await target.search(request)).hits)).toEqual(scored(byVector.hits));
    }
    await reader.close();
    expect(scored((await index.search('nearest(meaning, "bbc")')).hits)).toEqual(scored(byVector.hits));
    const scanned = [];
    for await (const hit of index.scan(request)) scanned.push(hit);
    expect(idsOf(scanned)).toEqual(['b', 'c', 'a']);
    expect(await index.count(near(' '))).toBe(4);
    expect(server.sent()).toEqual(['bbc']);
  });

  test('goes to a worker with its vector, and is not embedded for a view that hides a source', async () => {
    const { index, server } = await served(DOCS);
    const heavy = near('bbc', { limit: 5000, explain: true, filter: { type: 'exists', field: 'nothing' } });
    expect((await index.serve(heavy)).warnings).toHaveLength(1);
    expect(idsOf((await index.serve({ ...heavy, filter: undefined })).hits)).toEqual(['b', 'c', 'a']);
    const view = restrict(index, { hiddenFields: ['body'] });
    expect(await errorOf(view.search(near('a')))).toMatchObject({ code: 'BAD_QUERY' });
    expect(server.sent()).toEqual(['bbc']);
  });

  test('falls back to words only with allowPartial, and warns', async () => {
    const { index, server } = await served(DOCS);
    server.intercept = down;
    expect(await errorOf(index.search(near('bbb', { q: 'aaa' })))).toMatchObject({ code: 'EMBEDDER_FAILED' });
    const partly = async (more) => {
      const { hits, warnings } = await index.search(near('bbb', { allowPartial: true, limit: 10, ...more }));
      return [idsOf(hits), warnings];
    };
    const warning = (cause) => [expect.stringMatching(`^Only the words were searched.*${cause}`)];
    expect(await partly({ q: 'aaa' })).toEqual([['a'], warning('answered 500')]);
    expect(await partly()).toEqual([['b'], warning('answered 500')]);

    server.intercept = () => new Promise(() => {});
    expect(await errorOf(index.search(near('bbb', { timeoutMs: 20 })))).toMatchObject({ code: 'TIMEOUT' });
    expect(await partly({ timeoutMs: 1500 })).toEqual([['b'], warning('in time')]);
  });

  test('is refused across members with different models', async () => {
    const indexBy = (model) => indexOf(DOCS, { name: model, schema, embedders: { mine: { module: LETTERS, model } } });
    const alias = createAlias([await indexBy('one'), await indexBy('two')]);
    await expect(alias.search(near('a'))).rejects.toThrow('the model "one" in "one" and of "two" in "two"');
  });
});
