import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { pageCache } from '../../engine/kernels/pageCache.js';
import { createMatcher } from '../../engine/matcher/createMatcher.js';
import { VectorsReader } from '../../engine/segment/vectors/VectorsReader.js';
import { colourLql } from '../../grammar/lql/colourLql.js';
import { completeLql } from '../../grammar/lql/completeLql.js';
import { parseLql } from '../../grammar/lql/parseLql.js';
import { printLql } from '../../grammar/lql/printLql.js';
import { createAlias } from '../../shards/alias/Alias.js';
import { openIndex } from '../../shards/local/openIndex.js';
import { writeBundle } from '../../shards/local/writeBundle.js';
import { remoteShard } from '../../shards/remote/RemoteShard.js';
import { restrict } from '../../shards/restricted/restrict.js';
import { MemoryDirectory } from '../../store/directory/MemoryDirectory.js';
import { checkIndex } from '../../store/upkeep/checkIndex.js';
import { directoryOf, failure, filesIn, open } from '../store/support.js';
import { testFolder } from '../support/folders.js';
import { seeded } from '../support/seed.js';
import { errorOf, indexOf } from './indexes.js';
import { idsOf } from './reading.js';
import { serveShards } from './remote/serveShards.js';

const vectorField = (settings) => ({ type: 'vector', dimensions: 2, ...settings });
const schemaOf = (settings) => ({ fields: { meaning: vectorField(settings), kind: { type: 'keyword' } } });

const FOOD = [
  { id: 'apple', title: 'red apple', kind: 'fruit', price: 3, meaning: [1, 0] },
  { id: 'pear', title: 'green pear', kind: 'fruit', price: 1, meaning: [0.9, 0.1] },
  { id: 'beet', title: 'red beet', kind: 'root', price: 2, meaning: [0.1, 0.9] },
  { id: 'yam', title: 'sweet yam', kind: 'root', price: 5, meaning: [-1, 0.2] },
  { id: 'wine', title: 'red red wine', kind: 'drink', price: 9 },
];
const food = (options) => indexOf(FOOD, { schema: schemaOf(), shards: 2, ...options });
const near = (settings) => ({ field: 'meaning', vector: [1, 0], ...settings });
const found = async (target, request) => idsOf((await target.search(request)).hits);

describe('nearest', () => {
  test('matches the k nearest of the documents that pass the other conditions', async () => {
    const index = await food();
    expect(await found(index, { nearest: near() })).toEqual(['apple', 'pear', 'beet', 'yam']);
    expect(await found(index, { nearest: near({ k: 2 }), lql: 'red or yam' })).toEqual(['apple', 'beet']);
    expect(await found(index, { nearest: near({ k: 3 }), sort: ['price'] })).toEqual(['pear', 'beet', 'apple']);
    expect(await found(index, { nearest: near(), distinct: 'kind' })).toEqual(['apple', 'beet']);
    expect(await found(index, { nearest: near({ k: 2 }), boostBy: [{ field: 'price' }] })).toEqual(['apple', 'pear']);
    expect(await found(index, { nearest: { field: 'meaning', id: 'beet', k: 2 } })).toEqual(['pear', 'apple']);
    expect(await found(index, { nearest: near({ k: 2 }), pin: ['wine', 'pear'] })).toEqual(['wine', 'pear', 'apple']);
    expect(await found(index, 'not meaning=*')).toEqual(['wine']);
    expect(await index.count({ nearest: near({ k: 3 }) })).toBe(3);
    const kinds = { type: 'terms', field: 'kind', aggregations: { best: { type: 'topHits' } } };
    const { buckets } = (await index.search({ nearest: near({ k: 3 }), aggregations: { kinds } })).aggregations.kinds;
    expect(buckets.map(({ aggregations }) => idsOf(aggregations.best.hits))).toEqual([['apple', 'pear'], ['beet']]);
    const stats = await index.search({ nearest: near({ k: 3 }), lql: 'stats sum(price) by kind' });
    expect(stats.table.rows).toEqual([
      ['fruit', 4],
      ['root', 2],
    ]);
  });

  test('has a k of 100, or as many as the page needs', async () => {
    const documents = Array.from({ length: 150 }, (_, id) => ({ id, meaning: [1, id] }));
    const index = await indexOf(documents, { schema: schemaOf() });
    expect((await index.search({ nearest: near() })).total).toBe(100);
    expect((await index.search({ nearest: near(), offset: 115 })).total).toBe(125);
  });

  test('finds among the ticked, while their facet keeps its other choices', async () => {
    const aggregations = { kind: { type: 'terms', field: 'kind' } };
    const result = await (await food()).search({ nearest: near({ k: 1 }), select: { kind: ['root'] }, aggregations });
    expect([idsOf(result.hits), result.total]).toEqual([['beet'], 1]);
    expect(result.aggregations.kind.buckets.map(({ key }) => key)).toEqual(['fruit', 'root']);
  });

  test('tells apart the documents of two members that have one id', async () => {
    const other = await indexOf([{ id: 'apple', meaning: [-1, 0] }], { schema: schemaOf() });
    expect(await found(createAlias([other, await food()]), { nearest: near({ k: 2 }) })).toEqual(['apple', 'pear']);
  });

  test('shows nothing that a view hides', async () => {
    const index = await food();
    const roots = restrict(index, parseLql('kind=root').query);
    expect(await found(roots, { nearest: near({ k: 1 }), q: 'apple' })).toEqual(['beet']);
    expect((await errorOf(roots.search({ nearest: { field: 'meaning', id: 'apple' } }))).code).toBe('NOT_FOUND');
    expect(await roots.get('beet')).toEqual(FOOD[2]);

    const blind = restrict(index, { hiddenFields: ['meaning'] });
    expect(await blind.search({ nearest: near() })).toMatchObject({
      total: 0,
      warnings: ['There is no field "meaning".'],
    });
    expect((await blind.search({ fields: ['meaning'], limit: 1 })).hits[0].fields).toEqual({});
    expect(await blind.get('beet')).not.toHaveProperty('meaning');
  });

  test.each([
    [{ nearest: near({ vector: [1, 2, 3] }) }, /3 numbers does not fit it. Give 2/],
    [{ nearest: near({ vector: [0, 0] }) }, /no direction/],
    [{ nearest: near({ vector: [1, Number.NaN] }) }, /nearest.vector\[1\] must be a number/],
    [{ nearest: near({ id: 'a' }) }, /has "vector" and "id"/],
    [{ nearest: near({ weight: 2 }) }, /weight must be a number from 0 to 1/],
    [{ nearest: near({ k: 10_001 }) }, /limits.resultWindow/],
    [{ nearest: near({ field: 'price' }) }, /"price" is a number field, and nearest needs a vector field/],
    [{ nearest: { field: 'meaning', id: 'wine' } }, /"wine" has no vector/],
    [{ nearest: { field: 'meaning', text: 'fruit' } }, /no embedder/],
    [{ nearest: near(), lql: 'nearest(meaning, [1, 0])' }, /Keep one/],
    [{ sort: ['meaning'] }, /no order/],
    [{ distinct: 'meaning' }, /no values to group/],
    [{ lql: 'stats distinct(meaning)' }, /no values to group/],
    [{ aggregations: { n: { type: 'cardinality', field: 'meaning' } } }, /no values to group/],
    [{ lql: 'facet meaning' }, /vector/],
  ])('refuses %j', async (request, message) => {
    expect((await errorOf((await food()).search(request))).message).toMatch(message);
  });

  test('says which member gave no neighbours, even if it answers the rest', async () => {
    const served = await serveShards(new Map([['far', await food()]]));
    const far = remoteShard({ name: 'far', urls: [served.url] });
    onTestFinished(() => far.close().then(() => served.close()));
    served.intercept = ({ start }, response) =>
      start?.request.nearest.stage.name === 'find' && Boolean(response.writeHead(500).end());
    const { total, shards } = await createAlias([await food(), far]).search({ nearest: near(), allowPartial: true });
    expect([total, shards]).toMatchObject([4, { successful: 2, failed: 2, errors: [{ shard: 'far' }] }]);
  });

  test('is the only search of a vector field', async () => {
    const warnings = [expect.stringContaining('Search it with nearest')];
    expect(await (await food()).search({ text: 'meaning:1' })).toMatchObject({ total: 0, warnings });
  });

  test('refuses members whose similarities differ', async () => {
    const alias = createAlias([await food(), await food({ schema: schemaOf({ similarity: 'dot' }) })]);
    expect((await errorOf(alias.search({ nearest: near() }))).message).toMatch(/cosine in .* and dot in/);
  });
});

describe('with q', () => {
  const request = { q: 'redd', nearest: near({ k: 2 }) };

  test('matches either, and weighs the two', async () => {
    const index = await food();
    const result = await index.search({ ...request, highlight: {}, lql: 'facet kind' });
    expect([idsOf(result.hits), result.total]).toEqual([['apple', 'wine', 'beet', 'pear'], 4]);
    expect(result.interpretation.corrected).toEqual([{ from: 'redd', to: 'red' }]);
    expect(result.hits[0].highlights.title).toEqual(['<mark>red</mark> apple']);
    expect(result.aggregations.kind.buckets[0]).toEqual({ key: 'fruit', count: 2 });
    expect(await found(index, { ...request, nearest: near({ k: 2, weight: 1 }), limit: 2 })).toEqual(['apple', 'pear']);
    expect(await found(index, { ...request, q: 'zzzzzz' })).toEqual(['apple', 'pear']);
  });

  test('explains both parts', async () => {
    const { hits } = await (await food()).search({ ...request, explain: true });
    for (const { score, explanation } of hits) {
      const [words, vector] = explanation.details;
      expect([explanation.value, Math.fround(words.value + vector.value)]).toEqual([score, score]);
    }
    expect(hits[0].explanation.details[1]).toMatchObject({ value: 0.3, details: [{ value: 1 }] });
    expect(hits[3].explanation.details[0].details[0].description).toBe('not a match of the words');
  });

  test('pages by cursor both ways, and scans', async () => {
    const index = await food();
    const { hits } = await index.search(request);
    expect(await found(index, { ...request, after: hits[1].cursor })).toEqual(idsOf(hits.slice(2)));
    expect(await found(index, { ...request, before: hits[2].cursor })).toEqual(idsOf(hits.slice(0, 2)));
    const scanned = [];
    for await (const hit of index.scan(request)) scanned.push(hit);
    expect(scanned).toEqual(hits);
    const other = { ...request, nearest: near({ k: 2, vector: [0, 1] }), after: hits[1].cursor };
    expect((await errorOf(index.search(other))).code).toBe('BAD_CURSOR');
  });
});

describe('a vector field', () => {
  test('is left out of hits unless named, and is stored once', async () => {
    const index = await food();
    const fieldsOf = async (fields) => (await index.search({ lql: 'pear', fields })).hits[0].fields;
    expect(await fieldsOf(undefined)).not.toHaveProperty('meaning');
    expect(await fieldsOf(['meaning'])).toEqual({ meaning: [0.9, 0.1] });
    expect(await index.get('pear')).toEqual(FOOD[1]);
    expect(index.snapshot.views.flatMap(({ segment }) => segment.sources([0])).join()).not.toContain('meaning');
  });

  test('lasts through updates, reindexing and a bundle, in an object and unstored too', async () => {
    const schema = { fields: { 'of.text': vectorField(), secret: vectorField({ stored: false }) } };
    const index = await indexOf([], { schema, shards: 3 });
    const secret = Float32Array.of(1, 2);
    const writing = index.put(['a', 'b', 'c'].map((id, n) => ({ id, n, of: { text: [n, 1.5] }, secret })));
    secret.fill(0);
    await writing;
    await index.batch([
      { update: 'a', fields: { n: 5 } },
      { update: 'a', fields: { 'of.text.0': 7 } },
    ]);
    await index.updateByQuery('n=1', { n: 6 });
    await index.reindex({ shards: 2 });
    const path = join(testFolder(), 'all.calla');
    await writeBundle(index, path);
    const bundle = await openIndex(path);
    const request = { nearest: { field: 'secret', id: 'c' }, fields: ['n', 'of', 'secret'] };
    const { hits } = await bundle.search(request).finally(() => bundle.close());
    expect(hits.map(({ fields }) => fields)).toEqual([
      { n: 5, of: { text: [7, 1.5] } },
      { n: 6, of: { text: [1, 1.5] } },
    ]);
  });

  test('is verified as it is read, where the page cache has no room for it', async () => {
    const directory = new MemoryDirectory();
    const index = await open(directory, { schema: schemaOf(), smallFileBytes: 0 });
    // So many that no page holds both the damaged vector and anything else that a search reads.
    await index.put(Array.from({ length: 6000 }, (_, id) => ({ id, meaning: id === 3000 ? [-12345, 1] : [1, id] })));
    await index.merge();
    const files = filesIn(directory);
    for (const bytes of files.values()) {
      const at = bytes.indexOf(new Uint8Array(Float32Array.of(-12345, 1).buffer));
      if (at >= 0) bytes[at] ^= 1;
    }
    const damaged = await open(directoryOf(files), { readOnly: true });
    const full = vi.spyOn(pageCache, 'hasRoomForAll', 'get').mockReturnValue(false);
    onTestFinished(() => full.mockRestore());
    for (const exact of [false, true]) {
      const request = { nearest: near({ vector: [-1, 0], k: 1, exact }) };
      expect(await found(index, request)).toEqual(['3000']);
      await expect(damaged.search(request)).rejects.toMatchObject(failure('CORRUPT', 'the vector at byte'));
    }
    expect(await checkIndex(damaged.directory)).toMatchObject({ ok: false });
  });

  test('is read in full only if its draft leaves it a chance, whether or not the cache has room for drafts', async () => {
    const random = seeded(1);
    const vector = () => random.list(200, () => random.next() - 0.4);
    const index = await open(new MemoryDirectory(), {
      schema: { fields: { meaning: { type: 'vector', dimensions: 200 } } },
    });
    await index.put(random.list(2000, (id) => ({ id, meaning: vector() })));
    const request = { nearest: near({ vector: vector(), k: 5 }) };
    const right = await found(index, { nearest: { ...request.nearest, exact: true } });
    const [loads, spares] = [vi.spyOn(VectorsReader.prototype, 'load'), vi.spyOn(pageCache, 'canSpare')];
    onTestFinished(() => vi.restoreAllMocks());
    for (const hasRoom of [true, false]) {
      loads.mockClear();
      spares.mockClear().mockReturnValue(hasRoom);
      expect(await found(index, request)).toEqual(right);
      expect(loads.mock.calls.length).toBeLessThan(spares.mock.calls.length / 5);
    }
  });

  test.each([
    [{ meaning: [1] }, /a list of 1 numbers does not fit it. Give 2/],
    [{ meaning: [1, Number.NaN] }, /holds NaN at 1/],
    [{ meaning: [1, 1e39] }, /within ±1e15/],
    [{ meaning: ['1', 2] }, /holds "1" at 0/],
    [{ meaning: [0, 0] }, /no direction/],
    [{ meaning: 'red' }, /is not a vector/],
    [{ parts: [{ meaning: [1, 2] }] }, /holds one vector/],
  ])('refuses %j, even where any value is taken', async (document, message) => {
    const fields = { meaning: vectorField(), 'parts.meaning': vectorField() };
    const error = await errorOf((await indexOf([], { schema: { dynamic: 'any', fields } })).put(document));
    expect([error.code, error.message]).toEqual(['BAD_DOCUMENT', expect.stringMatching(message)]);
  });

  test.each([
    [{ dimensions: undefined }, /has no "dimensions"/],
    [{ dimensions: 4097 }, /from 1 to 4096/],
    [{ similarity: 'bm25' }, /"cosine" or "dot" or "euclidean"/],
    [{ from: ['title'] }, /without "embedder"/],
  ])('cannot be declared with %j', async (settings, message) => {
    expect((await errorOf(food({ schema: schemaOf(settings) }))).message).toMatch(message);
  });
});

describe('in LQL', () => {
  test.each([
    ['nearest(meaning, "ripe fruit")', { nearest: { field: 'meaning', text: 'ripe fruit' } }],
    ['nearest(meaning, [-1, 2.5e-7]) limit 3', { nearest: { field: 'meaning', vector: [-1, 2.5e-7] }, limit: 3 }],
    ['(a or b) nearest(meaning, $v)', { ...parseLql('a or b'), nearest: near() }],
    ['a and -b and NEAREST(meaning, $t)', { ...parseLql('a -b'), nearest: { field: 'meaning', text: 'x' } }],
    ['nearest(meaning, $v) -b', { ...parseLql('-b'), nearest: near() }],
    ['nearest(star)', parseLql('"nearest" star')],
  ])('%s', (lql, request) => {
    expect(parseLql(lql, { v: [1, 0], t: 'x' })).toEqual(request);
    expect(parseLql(printLql(request))).toEqual(request);
  });

  test.each(['a or nearest(m, x)', '-nearest(m, x)', 'nearest(m, x)^2', 'p[nearest(m, x)]', '(a nearest(m, x))^2'])(
    '%s is refused',
    (lql) => expect(() => parseLql(lql)).toThrow(/Join it to the rest by "and"/),
  );

  test('is no condition of a delete or a matcher', async () => {
    const index = await food();
    for (const condition of ['red nearest(meaning, [1, 0])', { lql: 'red nearest(meaning, [1, 0])' }]) {
      expect((await errorOf(index.deleteByQuery(condition))).code).toBe('BAD_QUERY');
    }
    expect(await index.count()).toBe(5);
    expect(() => createMatcher('red nearest(meaning, [1, 0])')).toThrow(/Search an index/);
  });

  test('is completed and coloured', () => {
    const fields = [
      { name: 'meaning', type: 'vector' },
      { name: 'title', type: 'text' },
    ];
    const inserts = (text, known = fields) => completeLql(text, text.length, known).options.map(({ insert }) => insert);
    expect([inserts('neare'), inserts('nearest('), inserts('neare', [])]).toEqual([['nearest('], ['meaning'], []]);
    const kinds = colourLql('nearest(meaning, $v)').map(({ kind }) => kind);
    expect(kinds).toEqual(['keyword', 'punctuation', 'field', 'punctuation', 'variable', 'punctuation']);
  });
});
