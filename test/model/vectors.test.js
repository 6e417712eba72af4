import { expect, onTestFinished, test } from 'vitest';
import { createAlias } from '../../shards/alias/Alias.js';
import { remoteShard } from '../../shards/remote/RemoteShard.js';
import { restrict } from '../../shards/restricted/restrict.js';
import { checkIndex } from '../../store/upkeep/checkIndex.js';
import { indexOf } from '../shards/indexes.js';
import { serveShards } from '../shards/remote/serveShards.js';
import { runs, SEED, seeded } from '../support/seed.js';
import { fused, nearestAmong } from './scan/nearest.js';

const WORDS = ['red', 'green', 'river', 'stone', 'north'];
const SIMILARITIES = ['cosine', 'dot', 'euclidean'];

const schemaOf = (dimensions, similarity) => ({
  fields: { v: { type: 'vector', dimensions, similarity }, tag: { type: 'keyword' } },
});
const gaussian = (random) => Math.sqrt(-2 * Math.log(1 - random.next())) * Math.cos(2 * Math.PI * random.next());
const scored = ({ hits }) => hits.map(({ id, score }) => [id, score]);

function world(random, similarity) {
  const dimensions = random.pick([1, 3, 17, 64, 130, 700]);
  const fresh = () => random.list(dimensions, () => gaussian(random) + 0.3);
  const repeated = random.list(3, fresh);
  const vector = () => (random.chance(0.15) ? random.pick(repeated) : fresh());
  const share = random.pick([1, 0.8, 0.1]);
  const document = (id) => ({
    id,
    title: random.list(random.between(1, 6), () => random.pick(WORDS)).join(' '),
    tag: random.pick(['a', 'b', 'c']),
    n: random.below(100),
    ...(random.chance(share) && { v: vector() }),
  });
  return { schema: schemaOf(dimensions, similarity), vector, document };
}

/** Writes one random history to each index, with merges of its own, and gives the live documents in the order of writing. */
async function writeHistory(random, indexes, { document }) {
  const live = new Map();
  for (let batch = 0; batch < 5; batch++) {
    const operations = random.list(random.pick([1, 16, 33, 150]), () => {
      const id = `d${random.below(300)}`;
      const old = live.get(id);
      live.delete(id);
      if (random.chance(0.1)) return { delete: id };
      const isUpdate = old !== undefined && random.chance(0.5);
      const fields = isUpdate ? { n: random.below(100) } : document(id);
      live.set(id, isUpdate ? { ...old, ...fields } : fields);
      return isUpdate ? { update: id, fields } : { put: fields };
    });
    for (const index of indexes) {
      await index.batch(operations);
      if (random.chance(0.25)) await index.merge();
    }
  }
  return [...live.values()];
}

function requestOf(random, { vector }) {
  return {
    nearest: { field: 'v', vector: vector(), k: random.pick([1, 5, 40, 400]), weight: random.pick([0, 0.3, 1]) },
    q: random.chance(0.4) ? random.pick(WORDS) : undefined,
    filter: { type: 'range', field: 'n', lt: random.pick([3, 50, 100]) },
    select: random.chance(0.3) ? { tag: ['a'] } : undefined,
    aggregations: { n: { type: 'sum', field: 'n' } },
    limit: 400,
  };
}

async function modelAnswer(index, documents, similarity, { nearest, ...request }) {
  const passing = documents.filter(({ n, tag }) => n < request.filter.lt && (!request.select || tag === 'a'));
  let matches = nearestAmong(passing, similarity, nearest);
  if (request.q) {
    const byVector = new Map(matches.map(({ document, score }) => [document.id, score]));
    matches = fused(passing, new Map(scored(await index.search(request))), byVector, nearest.weight);
  }
  return {
    hits: matches.sort((a, b) => b.score - a.score).map(({ document, score }) => [document.id, score]),
    total: matches.length,
    sum: matches.reduce((sum, { document }) => sum + document.n, 0),
  };
}

const answerOf = async (target, request) => {
  const result = await target.search(request);
  return { hits: scored(result), total: result.total, sum: result.aggregations.n.value ?? 0 };
};

async function behindGateway(shard) {
  const served = await serveShards(new Map([['far', shard]]));
  const far = remoteShard({ name: 'far', urls: [served.url] });
  onTestFinished(() => far.close().then(() => served.close()));
  return far;
}

test.each(SIMILARITIES)(
  'by %s, exact neighbours are the model’s, and any layout gives the same ones',
  async (similarity) => {
    const random = seeded(SEED + similarity.length);
    for (let round = 0; round < runs(2); round++) {
      const made = world(random, similarity);
      const { schema } = made;
      const [one, many] = [
        await indexOf([], { schema }),
        await indexOf([], { schema, shards: 3, merges: { auto: false } }),
      ];
      const documents = await writeHistory(random, [one, many], made);
      if (random.chance(0.5)) await one.reindex({ shards: 2, workers: 0 });
      const cut = random.below(documents.length);
      const [near, far] = [
        await indexOf(documents.slice(0, cut), { schema }),
        await indexOf(documents.slice(cut), { schema }),
      ];
      const alias = createAlias([near, await behindGateway(createAlias([far]))]);
      expect(await checkIndex(many.directory)).toMatchObject({ ok: true });

      for (let asked = 0; asked < 6; asked++) {
        const request = requestOf(random, made);
        const where = `CALLA_SEED=${SEED} round ${round}, request ${asked}`;
        const exact = { ...request, nearest: { ...request.nearest, exact: true } };
        const expected = await modelAnswer(one, documents, similarity, request);
        for (const target of [many, alias]) expect(await answerOf(target, exact), where).toEqual(expected);

        const approximate = await answerOf(one, request);
        for (const target of [many, alias]) expect(await answerOf(target, request), where).toEqual(approximate);
        if (request.q) continue;
        const { filter, ...unfiltered } = request;
        expect(await answerOf(restrict(alias, filter), unfiltered), where).toEqual(approximate);
      }
    }
  },
);

test.each(SIMILARITIES)(
  'by %s, recall holds with and without a filter, on vectors far from the centre too',
  async (similarity) => {
    const random = seeded();
    const vector = (offset) => random.list(48, () => gaussian(random) + offset);
    const documents = random.list(3000, (n) => ({ id: `d${n}`, n, v: vector(n % 2 ? 0 : 3) }));
    const index = await indexOf(documents, { schema: schemaOf(48, similarity) });
    for (const lt of [3000, 150]) {
      let found = 0;
      for (let asked = 0; asked < 40; asked++) {
        const nearest = { field: 'v', vector: vector(asked % 2 ? 0 : 3), k: 10 };
        const ids = async (exact) => {
          const { hits } = await index.search({ nearest: { ...nearest, exact }, lql: `n<${lt}`, fields: [] });
          return hits.map(({ id }) => id);
        };
        const right = await ids(true);
        found += (await ids(false)).filter((id) => right.includes(id)).length;
      }
      expect(found / 400, `CALLA_SEED=${SEED} n<${lt}`).toBeGreaterThanOrEqual(0.96);
    }
  },
);

test('a segment of several windows, in which some documents have no vector, is searched whole', async () => {
  const random = seeded();
  const documents = random.list(17_000, (n) => ({ id: n, n, v: [n, 1], ...(n % 3 && { w: [n, 1] }) }));
  const field = { type: 'vector', dimensions: 2, similarity: 'dot' };
  const index = await indexOf(documents, { schema: { fields: { v: field, w: field } } });
  await index.merge();
  await index.delete('16385');
  const ids = async (name) => {
    const { hits } = await index.search({ nearest: { field: name, vector: [1, 0], k: 4 }, lql: 'n<16387' });
    return hits.map(({ id }) => Number(id));
  };
  expect([await ids('v'), await ids('w')]).toEqual([
    [16386, 16384, 16383, 16382],
    [16384, 16382, 16381, 16379],
  ]);
});

test('vectors that are all alike take the memory of a window, and not of all of them', async () => {
  const documents = Array.from({ length: 21_000 }, (_, id) => ({ id, v: [1, 2] }));
  const index = await indexOf(documents, { schema: schemaOf(2, 'cosine'), limits: { requestMemory: 3 << 19 } });
  const { hits } = await index.search({ nearest: { field: 'v', vector: [1, 2], k: 3 }, fields: [] });
  expect(hits.map(({ id }) => id)).toEqual(['0', '1', '2']);
});
