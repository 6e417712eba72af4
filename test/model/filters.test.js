import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { filterCache } from '../../engine/search/cache/FilterCache.js';
import { openIndex, restrict } from '../../gateway/library.js';
import { runs, seeded } from '../support/seed.js';
import { expectAgreement } from './expectAgreement.js';
import { Model } from './Model.js';
import { randomDocument, randomDocuments } from './random/randomDocument.js';
import { LEAVES, randomLiteral, randomQuery } from './random/randomQuery.js';
import { randomRequest } from './random/randomRequest.js';
import { NOW, SCHEMA } from './schema.js';

vi.setSystemTime(NOW);

/** Enough for the scan of a column to be worth caching. */
const SIZE = 1800;

const random = seeded();
const model = new Model(SCHEMA);
const randomIds = (count) => random.list(count, () => `d${random.below(SIZE)}`);
const requests = [
  ...Object.values(LEAVES).map((leaf) => ({ query: randomQuery(random, 1), filter: leaf(random) })),
  ...random.list(runs(12), () => ({ ...randomRequest(random), filter: randomQuery(random, 2) })),
  { query: { type: 'ids', values: randomIds(300), boost: 2 } },
  { query: { type: 'bool', should: [{ type: 'ids', values: randomIds(50) }, LEAVES.match(random)] } },
  { query: { type: 'bool', mustNot: [{ type: 'ids', values: randomIds(900) }] } },
  {
    select: { price: random.list(10, () => randomLiteral(random, 'price')), rank: [{ from: 3, to: 4 }] },
    aggregations: { a: { type: 'terms', field: 'rank' } },
  },
];
const keyFilter = { type: 'ids', values: randomIds(600) };
let index;

beforeAll(async () => {
  index = await openIndex(undefined, { schema: SCHEMA });
});
afterAll(() => index.close());

async function put(documents) {
  await index.put(documents);
  model.put(documents);
}

/** Asks three times: before a filter is cached, as it is, and after. The model is scanned once. */
async function expectRepeats(searchable, request, restriction) {
  const scan = (asked) => model.search({ ...asked, ...restriction });
  const expected = scan(request);
  const scanned = { search: (asked) => (asked === request ? expected : scan(asked)) };
  for (let n = 0; n < 3; n++) await expectAgreement(searchable, scanned, request);
}

test.each([
  ['as written', () => put(randomDocuments(random, SIZE))],
  [
    'after deletes and replacements',
    async () => {
      const ids = randomIds(200);
      await index.delete(ids);
      model.delete(ids);
      await put(randomIds(100).map((id) => randomDocument(random, id)));
    },
  ],
  ['after a merge', () => index.merge()],
])('repeated filters answer as the model, %s', async (_, change) => {
  await change();
  for (const request of requests) await expectRepeats(index, request);
  await expectRepeats(restrict(index, keyFilter), { query: randomQuery(random, 1) }, { filter: keyFilter });
  expect(filterCache.bytesInUse).toBeGreaterThan(0);
});
