import { expect, onTestFinished, test } from 'vitest';
import { createMatcher, openIndex, writeBundle } from '../../gateway/library.js';
import { parseLql } from '../../grammar/lql/parseLql.js';
import { printLql } from '../../grammar/lql/printLql.js';
import { checkIndex } from '../../store/upkeep/checkIndex.js';
import { removeFolder, temporaryFolder } from '../support/folders.js';
import { runs, SEED, seeded } from '../support/seed.js';
import { expectAgreement } from './expectAgreement.js';
import { Model } from './Model.js';
import { ORDERS_SCHEMA, randomCustomer, randomOrdersQuery } from './random/randomOrders.js';

const IDS = 80;
const idsOf = (items) => items.map(({ id }) => id).sort();

async function open(...args) {
  const index = await openIndex(...args);
  onTestFinished(() => index.close());
  return index;
}

test('nested and contains answer as the model through writes, merges and a bundle, and so does the matcher', async () => {
  const random = seeded();
  const folder = temporaryFolder();
  onTestFinished(() => removeFolder(folder));
  const index = await open(undefined, { schema: ORDERS_SCHEMA, shards: 3, merges: { auto: false } });
  const model = new Model(ORDERS_SCHEMA);
  const expectAgreements = async (searchable) => {
    for (let n = 0; n < runs(40); n++) {
      const query = JSON.parse(JSON.stringify(randomOrdersQuery(random)));
      await expectAgreement(searchable, model, { query, limit: IDS });
      await expectAgreement(searchable, model, { query, limit: 2 });
      const matcher = createMatcher(parseLql(printLql({ query })).query, { schema: ORDERS_SCHEMA });
      const matched = model.documents.filter((document) => matcher.matches(document));
      const replay = `CALLA_SEED=${SEED}: ${printLql({ query })}`;
      expect(idsOf(matched), replay).toEqual(idsOf(model.search({ query, limit: IDS }).hits));
    }
  };

  for (let round = 0; round < 4; round++) {
    const documents = random.list(30, () => randomCustomer(random, `d${random.below(IDS)}`));
    await index.put(documents);
    model.put(documents);
    if (round === 2) await index.merge();
    await expectAgreements(index);
  }
  await writeBundle(index, `${folder}/orders.calla`);
  const bundle = await open(`${folder}/orders.calla`);
  await expectAgreements(bundle);
  expect(await checkIndex(bundle.directory)).toMatchObject({ ok: true });
});

test('elements are matched to their documents across windows', async () => {
  const random = seeded();
  const variant = () => ({ colour: random.below(9), size: random.below(9) });
  const products = random.list(20_000, (id) => ({ id, variants: random.list(random.below(6), variant) }));
  const index = await open(undefined);
  await index.put(products);
  await index.merge();
  const expected = products.filter(({ variants }) => variants.some(({ colour, size }) => colour === 3 && size === 4));
  const { hits, total } = await index.search('variants[colour=3 and size=4] returns () limit 10000');
  expect(total).toBe(expected.length);
  expect(hits.map(({ id }) => Number(id))).toEqual(expected.map(({ id }) => id));
});
