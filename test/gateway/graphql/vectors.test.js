import { afterAll, beforeAll, expect, test } from 'vitest';
import { startGateway } from '../../support/gateway.js';

const schema = { fields: { meaning: { type: 'vector', dimensions: 2 } } };
const FOOD = [
  { id: 'apple', title: 'red apple', meaning: [1, 0] },
  { id: 'pear', title: 'green pear', meaning: [0.9, 0.1] },
  { id: 'beet', title: 'red beet', meaning: [0.1, 0.9] },
];
const nearest = { field: 'meaning', vector: [0.8, 0.2], k: 2 };

let gateway;
beforeAll(async () => {
  gateway = await startGateway();
  await gateway.create('food', FOOD, { schema, shards: 2 });
});
afterAll(() => gateway.close());

test('GraphQL, its LQL and both methods of HTTP find the same neighbours', async () => {
  const { tree, lql, food } = await gateway.ask(
    `query ($nearest: NearestInput, $variables: JSON) {
      tree: search(index: "food", nearest: $nearest) { hits { id score } }
      lql: search(index: "food", lql: "nearest(meaning, $v) limit 2", variables: $variables) { hits { id score } }
      food(nearest: $nearest) { hits { id score } }
    }`,
    { nearest, variables: { v: nearest.vector } },
  );
  expect(tree.hits.map(({ id }) => id)).toEqual(['pear', 'apple']);
  const posted = await gateway.post('/indexes/food/search', { nearest });
  const got = await gateway.send(`/indexes/food/search?${new URLSearchParams({ nearest: JSON.stringify(nearest) })}`);
  for (const result of [lql, food, await posted.json(), await got.json()]) expect(result).toMatchObject(tree);
});

test('a vector comes only where it is selected', async () => {
  const { named, both } = await gateway.ask(`{
    named: food(lql: "pear") { hits { doc { meaning } } }
    both: food(lql: "pear") { hits { fields doc { meaning } one: fields(names: ["meaning"]) } }
  }`);
  const doc = { meaning: [0.9, 0.1] };
  expect(named.hits).toEqual([{ doc }]);
  expect(both.hits).toEqual([{ doc, one: doc, fields: { id: 'pear', title: 'green pear' } }]);
});

test('a subscription can ask for documents with a vector, but not for the nearest', async () => {
  const matching = (lql) => gateway.subscribe(`subscription { matches(index: "food", lql: "${lql}") { fields } }`);
  const refused = await matching('red nearest(meaning, [1, 0])');
  expect((await refused.next()).errors[0].message).toMatch(/nearest/);
  const feed = await matching('meaning=*');
  await gateway.write('food', [{ id: 'wine' }, { id: 'yam', meaning: [-1, 0] }]);
  expect((await feed.next()).data.matches.fields).toEqual({ id: 'yam' });
  feed.close();
});
