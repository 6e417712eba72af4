import { afterAll, beforeAll, describe, test, vi } from 'vitest';
import { createAlias, openIndex } from '../../gateway/library.js';
import { runs, seeded } from '../support/seed.js';
import { expectAgreement, expectPages } from './expectAgreement.js';
import { Model } from './Model.js';
import { randomDocument, randomDocuments } from './random/randomDocument.js';
import { LEAVES, randomQuery } from './random/randomQuery.js';
import { randomRequest, randomTopHitsRequest } from './random/randomRequest.js';
import { randomStatsRequest } from './random/randomStats.js';
import { NOW, SCHEMA } from './schema.js';

vi.setSystemTime(NOW);

const documents = randomDocuments(seeded(), 200);
const model = new Model(SCHEMA).put(documents);
const opened = [];

/** An index of several segments, with deleted documents among the live ones. */
async function indexOf(live, shards) {
  const random = seeded();
  const index = await openIndex(undefined, { schema: SCHEMA, shards });
  opened.push(index);
  for (let start = 0; start < live.length; start += 70) {
    const batch = live.slice(start, start + 70);
    await index.put(
      batch.flatMap((document) =>
        random.chance(0.2) ? [randomDocument(random, `-${document.id}`), document] : [document],
      ),
    );
  }
  await index.delete(live.map(({ id }) => `-${id}`));
  return index;
}

/** The same documents in the same order, laid out in different ways. */
const LAYOUTS = {
  '1 shard': () => indexOf(documents, 1),
  '4 shards': () => indexOf(documents, 4),
  '100 shards': () => indexOf(documents, 100),
  async 'aliases of unequal indexes'() {
    const part = (start, end, shards) => indexOf(documents.slice(start, end), shards);
    const inner = createAlias([await part(3, 3, 1), await part(3, 150, 3)]);
    return createAlias([await part(0, 3, 1), inner, await part(150, 200, 2)]);
  },
};

afterAll(() => Promise.all(opened.map((index) => index.close())));

describe.each(Object.keys(LAYOUTS))('%s', (layout) => {
  let searchable;
  beforeAll(async () => {
    searchable = await LAYOUTS[layout]();
  });

  /** Every layout is asked the same questions. */
  async function repeat(times, ask) {
    const random = seeded();
    for (let n = 0; n < runs(times); n++) await ask(random);
  }

  test.each(Object.keys(LEAVES))('%s nodes match and score as in the model', (type) =>
    repeat(6, (random) => expectAgreement(searchable, model, { query: LEAVES[type](random), limit: 200 })),
  );

  test('query trees match and score as in the model', () =>
    repeat(60, (random) => expectAgreement(searchable, model, { query: randomQuery(random), limit: 200 })));

  test('sorts, aggregations, selections, groups and lifts are the model’s', () =>
    repeat(70, (random) => expectAgreement(searchable, model, randomRequest(random))));

  test('the top hits of buckets are the model’s', () =>
    repeat(10, (random) => {
      const request = randomTopHitsRequest(random);
      return expectAgreement(searchable, model, random.chance(0.3) ? { ...request, pin: pinned(random).pin } : request);
    }));

  const anyId = (random) => (random.chance(0.1) ? 'absent' : random.pick(documents).id);
  const pinned = (random) => ({
    ...randomRequest(random),
    pin: random.list(random.between(1, 30), () => anyId(random)),
  });

  test('pinned documents come first, and are counted once', () =>
    repeat(20, (random) => expectAgreement(searchable, model, pinned(random))));

  test('cursors lead into and out of the pinned documents', () =>
    repeat(5, (random) => expectPages(searchable, model, pinned(random), random.between(7, 30))));

  test('the documents that are like another are the model’s', () =>
    repeat(8, (random) => {
      const request = random.chance(0.3) ? pinned(random) : randomRequest(random);
      return expectAgreement(searchable, model, { ...request, like: { id: anyId(random) } });
    }));

  test('tables are the model’s', () =>
    repeat(40, (random) => expectAgreement(searchable, model, randomStatsRequest(random))));

  test('cursors lead through the model’s hits, forwards and backwards', () =>
    repeat(12, (random) => expectPages(searchable, model, randomRequest(random), random.between(9, 60))));
});
