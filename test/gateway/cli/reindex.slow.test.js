import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { outcomeOf, startGateway } from '../../support/gateway.js';
import { workspace } from './calla.js';

const { cwd, run, ok, json, write } = workspace();

test('the commands and the mutations rebuild and update the members of an alias that a gateway serves', async () => {
  const other = await startGateway();
  onTestFinished(() => other.close());
  const remotes = { far: { urls: [other.url] } };
  const gateway = await startGateway({ data: join(cwd, 'calla-data'), remotes });
  onTestFinished(() => gateway.close());
  const mutate = async (field) => Object.values(await gateway.ask(`mutation { ${field} }`))[0];
  const count = async (lql) => (await gateway.ask(`{ search(index: "shops", lql: "${lql}") { total } }`)).search.total;
  await gateway.create('north', [{ price: '9', sizes: [1, 2] }, { price: '100' }]);
  await gateway.create('south', [{ id: 'dear', price: 'on request' }]);
  await gateway.alias('shops', ['north', 'south'], 'north');

  const schema = write('price.json', '{"fields":{"price":{"type":"number"}}}');
  const { status, stdout, stderr } = await run('reindex', 'shops', '--schema', schema, '--shards', '2');
  expect([status, stdout]).toEqual([1, 'Reindexed north: 2 documents in 2 shards.\n']);
  expect(stderr).toMatch(/"south" was not reindexed.*Document "dear".*Already\s+reindexed:\s+north/s);
  expect(await json('update', 'south', '{"price":"30"}', '--ids', 'dear')).toEqual([{ name: 'south', updated: 1 }]);

  expect(await outcomeOf(mutate('reindex(index: "south,far") { name }'))).toBe('UNSUPPORTED');
  const reindex = 'reindex(index: "shops", schema: { fields: { price: { type: "number" } } }) { shards reindexing }';
  expect(await mutate(reindex)).toEqual({ shards: 3, reindexing: null });
  expect(await mutate('updateByQuery(index: "shops", lql: "price>20", fields: { sale: true }) { put }')).toEqual({
    put: 1,
  });
  expect([await count('price>20'), await count('sale=true')]).toEqual([2, 1]);
  expect(await ok('update', 'north', '{"sizes.1":5}', '--where', 'price<20')).toBe('Updated 1 document in north.\n');
  expect(await outcomeOf(mutate('updateByQuery(index: "north", fields: { a: 1 }) { put }'))).toBe('BAD_QUERY');
  expect((await run('update', 'north', '{"a":1}')).status).toBe(2);
});
