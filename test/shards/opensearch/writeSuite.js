import { expect, test } from 'vitest';
import { idsOf } from '../reading.js';
import { BOOK_SCHEMA, books } from '../remote/answers.js';

export function writeSuite(cluster) {
  const home = (documents, options) => cluster.home(BOOK_SCHEMA, documents, { shards: 1, ...options });
  const idsIn = async (index) => idsOf((await index.search({ limit: 100 })).hits);

  test('the last word on an id wins, a replaced document counts as new, and a batch is not atomic', async () => {
    const far = await home(books(3));
    const operations = [{ delete: 'b0' }, { put: { id: 'b0', price: 1 } }, { update: 'b0', fields: { genre: 'x' } }];
    const result = await far.batch([
      ...operations,
      { put: { id: 'z' } },
      { delete: 'z' },
      { delete: 'b1' },
      { delete: 'never' },
    ]);
    expect(result).toMatchObject({ put: 3, deleted: 1, warnings: [expect.stringContaining('no atomic batches')] });
    expect(await idsIn(far)).toEqual(['b2', 'b0']);
    expect(await far.get('b0')).toEqual({ id: 'b0', price: 1, genre: 'x' });
  });

  test('writes land in the order of their calls, as they were at the call', async () => {
    const far = await home([]);
    const document = { id: 'a', price: 1 };
    const writes = [far.put({ id: 'a', price: 0 }), far.put(document)];
    document.price = 99;
    await Promise.all(writes);
    expect(await far.get('a')).toEqual({ id: 'a', price: 1 });
  });

  test.each([[{ id: 'bad', price: 'dear' }], [{ id: 'x'.repeat(513) }]])(
    'a bad document stops the whole batch: %#',
    async (bad) => {
      const far = await home([]);
      await expect(far.put([...books(2), bad])).rejects.toMatchObject({ code: 'BAD_DOCUMENT' });
      expect(await far.count()).toBe(0);
    },
  );

  test('an error inside a 200 is surfaced, with what was kept', async () => {
    const far = await home([]);
    const documents = [{ id: 'good' }, { id: 'huge', genre: 'x'.repeat(40_000) }];
    await expect(far.put(documents)).rejects.toMatchObject({
      code: 'BAD_DOCUMENT',
      message: expect.stringMatching(/refused 1 of 2 .* "huge"/),
      refused: [{ position: 1 }],
    });
    expect(await idsIn(far)).toEqual(['good']);
    expect(await far.put(documents, { onBad: 'skip' })).toMatchObject({
      put: 1,
      ids: ['good'],
      refused: [{ position: 1 }],
    });
  });

  test('a blocked index refuses by item, even with onBad', async () => {
    const far = await home([]);
    await cluster.ask('PUT', `/${far.indexName}/_settings`, { 'index.blocks.write': true });
    await expect(far.put(books(2), { onBad: 'skip' })).rejects.toMatchObject({ code: 'READ_ONLY' });
  });

  test('items and whole bulks that meet a 429 are sent again, and no others', async () => {
    const proxy = await cluster.proxy();
    const far = await home([], { urls: proxy.urls });
    const rejection = { status: 429, error: { type: 'rejected_execution_exception' } };
    const sizes = [];
    proxy.intercept = async ({ path, body }, pass) => {
      if (!path.includes('_bulk')) return pass();
      const lines = body.trimEnd().split('\n');
      if (sizes.push(lines.length / 2) === 1) return { status: 429, json: rejection };
      const { status, json } = await pass(`${lines.slice(0, 4).join('\n')}\n`);
      while (json.items.length < lines.length / 2) json.items.push({ index: rejection });
      return { status, json };
    };
    expect((await far.put(books(5))).put).toBe(5);
    expect(sizes).toEqual([5, 5, 3, 1]);
    expect(await idsIn(far)).toEqual(idsOf(books(5)));
  });

  test('a mistyped or dropped index is not created', async () => {
    const far = cluster.member();
    for (const use of [() => far.put({ id: 'a' }), () => far.delete('a'), () => far.count(), () => far.drop()]) {
      await expect(use()).rejects.toMatchObject({ code: 'NOT_FOUND', message: expect.stringContaining(far.indexName) });
    }
    const made = await home(books(1));
    await made.drop();
    for (const { indexName } of [far, made]) expect((await cluster.ask('GET', `/${indexName}`)).status).toBe(404);
  });

  test('two writers lose neither an update nor a dynamic field', async () => {
    const first = await home([{ id: 'a' }]);
    const second = cluster.member({ index: first.indexName, refreshMs: 0 });
    const updates = (writer, prefix) => [0, 1, 2].map((n) => writer.update('a', { [prefix + n]: n }));
    await Promise.all([...updates(first, 'x'), ...updates(second, 'y')]);
    expect(await second.get('a')).toEqual({ id: 'a', x0: 0, x1: 1, x2: 2, y0: 0, y1: 1, y2: 2 });
    expect(await second.count('x2=2 and y2=2')).toBe(1);
  });

  test('a field that another writer has just mapped is read by its type', async () => {
    const proxy = await cluster.proxy();
    const first = await home([], { refreshMs: 0 });
    const second = cluster.member({ index: first.indexName, urls: proxy.urls });
    proxy.intercept = async ({ path, body }, pass) => {
      if (path.endsWith('_mapping') && body !== '') await first.put({ id: 'a', year: 'unknown' });
      return pass();
    };
    await second.put({ id: 'b', year: 1776 });
    expect(await first.fields()).toContainEqual(expect.objectContaining({ name: 'year', type: 'text' }));
    expect(await first.count('year=1776')).toBe(1);
  });

  test('deleting by query takes every match, and needs a condition', async () => {
    const far = await home(books(9));
    expect((await far.deleteByQuery('genre=drama or wolf')).deleted).toBe(5);
    expect(await idsIn(far)).toEqual(['b2', 'b4', 'b7', 'b8']);
    await expect(far.deleteByQuery({})).rejects.toMatchObject({ code: 'EMPTY_QUERY' });
  });

  test('updating by query takes every page in order, and sets an element', async () => {
    const shirts = Array.from({ length: 620 }, (_, n) => ({ id: `s${n}`, n, variants: [{ stock: 0 }, { stock: 1 }] }));
    const far = await cluster.home({}, shirts, { shards: 2 });
    expect(await far.updateByQuery('n<600', { 'variants.1.stock': 7 })).toMatchObject({ put: 600, refused: [] });
    await far.update('s0', { 'variants.0.stock': 3 });
    expect((await far.get('s0')).variants).toEqual([{ stock: 3 }, { stock: 7 }]);
    expect((await idsIn(far)).slice(19, 22)).toEqual(['s619', 's1', 's2']);
    expect(await far.count('variants.stock=7')).toBe(600);
    await expect(far.updateByQuery({}, { n: 1 })).rejects.toMatchObject({ code: 'EMPTY_QUERY' });
  });

  test('updating by query matches again the documents that another writer changes meanwhile', async () => {
    const proxy = await cluster.proxy();
    const first = await home(
      ['a', 'b', 'c'].map((id) => ({ id, price: 1 })),
      { refreshMs: 0 },
    );
    const second = cluster.member({ index: first.indexName, urls: proxy.urls });
    const races = [
      [
        { id: 'a', price: 9 },
        { id: 'b', price: 2 },
      ],
    ];
    proxy.intercept = async ({ path }, pass) => {
      if (path.includes('_bulk') && races.length > 0) await first.put(races.pop());
      return pass();
    };
    expect(await second.updateByQuery('price<5', { genre: 'x' })).toMatchObject({ put: 2, refused: [] });
    expect((await first.search({ sort: ['_id'] })).hits.map(({ fields }) => fields)).toEqual([
      { id: 'a', price: 9 },
      { id: 'b', price: 2, genre: 'x' },
      { id: 'c', price: 1, genre: 'x' },
    ]);
  });

  test('the schema can gain what needs no reindexing', async () => {
    const far = await home(books(4));
    await far.updateSchema({ synonyms: ['dog, wolf'], fields: { isbn: { type: 'keyword' } } });
    await far.put({ id: 'new', isbn: '0-19' });
    expect([await far.count('dog'), await far.count('isbn=0-19')]).toEqual([1, 1]);
    await expect(far.updateSchema({ similarity: { k1: 2 } })).rejects.toMatchObject({ code: 'BAD_SCHEMA' });
    await expect(far.updateSchema({ fields: { price: { type: 'keyword' } } })).rejects.toMatchObject({
      code: 'BAD_SCHEMA',
    });
  });
}
