import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openIndex } from '../../gateway/library.js';
import { runs, SEED, seeded } from '../support/seed.js';
import { expectAgreement, summaryOf } from './expectAgreement.js';
import { Model } from './Model.js';
import {
  BLOCK_SCHEMA,
  blockCorpus,
  blockRequest,
  edgeRequests,
  FIXED_REQUESTS,
  rareRequests,
} from './random/blockCorpus.js';

const DEEPEST = 200;

// The kernels work in windows of documents, so one segment is larger than 16,384.
describe.each([
  { size: 257, queries: 30 },
  { size: 4200, queries: 25 },
  { size: 18_000, queries: 15 },
])('the pruned top hits of a segment of $size documents are the exhaustive ones', ({ size, queries }) => {
  const random = seeded(SEED + size);
  const { documents, planted } = blockCorpus(random, size);
  const model = new Model(BLOCK_SCHEMA);
  let index;

  async function put(more) {
    await index.put(more);
    model.put(more);
  }

  /** Scans the model once, and asks the index for several depths, with a total and without, and for a second page. */
  async function expectTopHits(request) {
    const { hits, total, aggregations } = model.search({ ...request, limit: 2 * DEEPEST });
    const expectPage = async (asked, start) => {
      const result = await index.search({ ...asked, fields: [] });
      const found = { ...summaryOf(result), groups: undefined, maxScore: undefined, hasNextPage: undefined };
      const expected = {
        total: asked.count ? total : undefined,
        hits: hits.slice(start, start + asked.limit),
        aggregations,
      };
      // Comparing text is much quicker than `toEqual`, which is left to show the difference.
      if (JSON.stringify(found) !== JSON.stringify(expected)) {
        await expectAgreement(index, model, { ...asked, after: undefined });
        expect(found, `CALLA_SEED=${SEED} replays ${JSON.stringify(asked)}`).toEqual(expected);
      }
      return result.pageInfo.endCursor;
    };
    for (const limit of [1, 10, random.between(127, 129), DEEPEST]) {
      await expectPage({ ...request, limit, count: true }, 0);
      const after = await expectPage({ ...request, limit, count: false }, 0);
      if (after) await expectPage({ ...request, limit, count: false, after }, limit);
    }
  }

  async function expectPruningToLoseNothing() {
    for (const value of planted) await expectTopHits({ query: { type: 'term', field: 'body', value } });
    for (const request of [...edgeRequests(size), ...FIXED_REQUESTS, ...rareRequests(random, planted)])
      await expectTopHits(request);
    for (let n = 0; n < runs(queries); n++) await expectTopHits(blockRequest(random, planted, size));
  }

  beforeAll(async () => {
    index = await openIndex(undefined, { schema: BLOCK_SCHEMA });
    await put(documents);
    await index.merge();
  });

  afterAll(() => index.close());

  test('as written', expectPruningToLoseNothing);

  test('without its best hits, a whole block and a scatter of others', async () => {
    const best = model.search({ query: { type: 'match', text: 'mat sun oak' }, limit: 20 }).hits;
    const ids = [...best, ...documents.filter((_, n) => (n >= 100 && n < 230) || random.chance(0.1))].map(
      ({ id }) => id,
    );
    await index.delete(ids);
    model.delete(ids);
    await expectPruningToLoseNothing();
  });

  test('when a second segment has moved the average length', async () => {
    await put(blockCorpus(random, size >> 4, { firstId: size, longest: 100 }).documents);
    await expectPruningToLoseNothing();
  });
});
