import { expect, test } from 'vitest';
import { copyToOpenSearch, createAlias, parseLql, restrict } from '../../../gateway/library.js';
import { embeddingServer } from '../../store/embedders/embeddingServer.js';
import { allPages, idsOf } from '../reading.js';
import { knnStandIn } from './knnStandIn.js';

const DOCUMENTS = Array.from({ length: 24 }, (_, i) => ({
  id: `d${i}`,
  title: `${['red fox', 'grey wolf', 'fox'][i % 3]}${' den'.repeat(i)}`,
  shelf: i % 2 ? 'odd' : 'even',
  ...(i !== 5 && { meaning: [1, 2.3, 3.7].map((step) => Number(Math.sin(step * (i + 1)).toFixed(3))) }),
}));
const odd = parseLql('shelf=odd').query;
const NEAREST = { field: 'meaning', vector: [0.3, -0.8, 0.5], k: 6 };
const schemaOf = (similarity) => ({ fields: { meaning: { type: 'vector', dimensions: 3, similarity } } });

/** `subject` answers as `local` does when it compares every vector. */
async function expectSame(subject, local, { nearest, ...rest }) {
  const request = {
    nearest: { ...NEAREST, ...nearest },
    aggregations: { shelf: { type: 'terms', field: 'shelf' } },
    ...rest,
  };
  const theirs = await local.search({ ...request, nearest: { ...request.nearest, exact: true } });
  const ours = await subject.search(request);
  const shown = ({ hits, total, aggregations }) => ({
    documents: hits.map(({ fields }) => fields),
    total,
    aggregations,
  });
  expect(shown(ours)).toEqual(shown(theirs));
  for (const [i, { score }] of theirs.hits.entries()) expect(ours.hits[i].score).toBeCloseTo(score, rest.q ? 2 : 5);
  return ours;
}

export function vectorsSuite(cluster) {
  test('a cluster without the k-NN plugin says so', async () => {
    const refusal = { code: 'UNSUPPORTED', message: expect.stringContaining('k-NN plugin') };
    await expect(cluster.home(schemaOf('dot'), DOCUMENTS)).rejects.toMatchObject(refusal);
    const far = await cluster.home({}, [{ id: 'a', shelf: 'odd' }]);
    await expect(far.updateSchema(schemaOf('dot'))).rejects.toMatchObject(refusal);
    const local = await cluster.local(schemaOf('dot'), DOCUMENTS);
    await expect(copyToOpenSearch(local, cluster.member())).rejects.toMatchObject(refusal);
    await expectSame(createAlias([far, local]), local, { nearest: { exact: true } });
  });

  test.each([
    ['cosine', 'cosinesimil'],
    ['dot', 'innerproduct'],
    ['euclidean', 'l2'],
  ])('neighbours by %s merge with those of a local index', async (similarity, space_type) => {
    const plugin = await knnStandIn(cluster);
    const schema = schemaOf(similarity);
    const far = await cluster.home(schema, DOCUMENTS.slice(12), { urls: plugin.urls, shards: 2 });
    expect(plugin.declared).toEqual([
      { type: 'knn_vector', dimension: 3, method: { name: 'hnsw', engine: 'lucene', space_type } },
    ]);
    const both = createAlias([await cluster.local(schema, DOCUMENTS.slice(0, 12)), far]);
    const local = await cluster.local(schema, DOCUMENTS);

    const { warnings } = await expectSame(both, local, { lql: 'shelf=odd' });
    expect(warnings).toEqual([expect.stringContaining('neighbours are approximate')]);
    expect(plugin.asked).toEqual([
      { knn: { 'value.meaning': { vector: NEAREST.vector, k: 100, filter: expect.anything() } } },
    ]);
    expect((await expectSame(both, local, { nearest: { exact: true, k: 20 }, limit: 20 })).warnings).toEqual([]);
    const params = { field: 'value.meaning', query_value: NEAREST.vector, space_type };
    expect(plugin.asked[1].script_score.script).toEqual({ lang: 'knn', source: 'knn_score', params });
  });

  test('a copy fuses, pages, explains and keeps its vectors', async () => {
    const { urls } = await knnStandIn(cluster);
    const local = await cluster.local(schemaOf('cosine'), DOCUMENTS);
    const far = cluster.member({ urls, shards: 1 });
    await copyToOpenSearch(local, far);
    const fused = { q: 'wolf ', nearest: { ...NEAREST, weight: 0.4 }, limit: 20 };
    const { hits } = await expectSame(far, local, { ...fused, explain: true });
    for (const { score, explanation } of hits)
      expect(explanation.details[0].value + explanation.details[1].value).toBeCloseTo(score, 5);
    expect((await allPages(far, { ...fused, limit: 7 })).forwards).toEqual(idsOf(hits));
    await expectSame(far, local, { ...fused, lql: 'shelf=even', sort: ['_id'] });
    await expectSame(restrict(far, odd), restrict(local, odd), { ...fused, sort: ['_id'] });
    await expectSame(far, local, { pin: ['d5', 'd0'] });
    for (const index of [far, local]) await index.update('d3', { shelf: 'high' });
    await expectSame(far, local, { nearest: { vector: undefined, id: 'd3' }, fields: ['meaning'] });
    expect(await far.get('d3')).toEqual({ ...DOCUMENTS[3], shelf: 'high' });
    await expect(far.put({ meaning: [1] })).rejects.toMatchObject({ code: 'BAD_DOCUMENT' });
    await expect(far.search({ nearest: { ...NEAREST, vector: [1] } })).rejects.toMatchObject({ code: 'BAD_QUERY' });
  });

  test('an attached index without a graph is scanned', async () => {
    const plugin = await knnStandIn(cluster);
    const index = cluster.newName();
    const properties = { shelf: { type: 'keyword' }, meaning: { type: 'knn_vector', dimension: 3 } };
    await fetch(`${plugin.urls[0]}/${index}`, { method: 'PUT', body: JSON.stringify({ mappings: { properties } }) });
    const far = cluster.member({ index, urls: plugin.urls });
    await far.put(DOCUMENTS.map((document, i) => (i % 4 === 1 ? { ...document, _routing: 'r' } : document)));
    const local = await cluster.local(schemaOf('euclidean'), DOCUMENTS);
    await expectSame(far, local, { lql: 'shelf=odd' });
    expect(plugin.asked.map((query) => Object.keys(query)[0])).toEqual(['knn', 'script_score']);
    await expectSame(far, local, { q: 'wolf ', sort: ['_id'], limit: 20 });
  });

  test('a home embeds what has changed, and the text of a search', async () => {
    const [server, { urls }] = [await embeddingServer(), await knnStandIn(cluster)];
    const schema = { fields: { meaning: { type: 'vector', from: ['title'], embedder: 'mine' } } };
    const documents = [
      { id: 'a', title: 'aaa' },
      { id: 'b', title: 'bbb' },
    ];
    const far = await cluster.home(schema, documents, { urls, shards: 1, embedders: { mine: server.settings } });
    const nearest = async (text) => (await far.search({ nearest: { field: 'meaning', text, k: 1 } })).hits[0].fields;
    expect(await nearest('bb')).toEqual(documents[1]);
    server.sent();
    await far.batch([{ update: 'a', fields: { title: 'ccc' } }, { put: { ...documents[1], n: 1 } }]);
    expect(server.sent().flat()).toEqual(['ccc']);
    expect(await nearest('c')).toEqual({ id: 'a', title: 'ccc' });
    expect(await nearest('bb')).toMatchObject({ id: 'b' });
    // A vector tells of the text that it was made from.
    const { hits } = await restrict(far, { hiddenFields: ['title'] }).search('n=1');
    expect(hits.map(({ fields }) => fields)).toEqual([{ id: 'b', n: 1 }]);
  });
}
