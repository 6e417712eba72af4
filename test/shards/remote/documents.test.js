import { expect, onTestFinished, test } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { remoteShard } from '../../../shards/remote/RemoteShard.js';
import { indexOf } from '../indexes.js';
import { allPages } from '../reading.js';
import { essence } from './answers.js';
import { serveShards } from './serveShards.js';

const schema = { dynamic: 'any', fields: { client: { type: 'ip' }, at: { type: 'date' } } };
const EVENTS = Array.from({ length: 12 }, (_, i) => ({
  id: `e${i}`,
  client: ['10.0.0.1', '9.0.0.1', '::1'][i % 3],
  at: i % 2 ? '2024-03-01' : '2024-03-01T00:00:00Z',
  status: [200, 'timed out', '10.1.1.1', '50', true][i % 5],
  calls: [{ n: i % 4, ok: true }, { n: 1 }],
}));
const clients = { type: 'terms', field: 'client' };

/** Its `results` are those that the gateway gave, before `edit` had them. */
async function behindGateway(shard, edit = () => {}) {
  const served = await serveShards(new Map([['part', shard]]));
  const member = remoteShard({ name: 'far', index: 'part', urls: [served.url] });
  onTestFinished(() => member.close().then(() => served.close()));
  const results = [];
  const { handle } = served;
  served.handle = async (...call) => {
    const reply = await (await handle(...call)).json();
    results.push(structuredClone(reply.result));
    edit(reply.result);
    return Response.json(reply);
  };
  return Object.assign(member, { results });
}

test('twins, addresses, days, nested and contains pass through a chain of gateways', async () => {
  const part = (start, end) => indexOf(EVENTS.slice(start, end), { schema });
  const chain = createAlias([await behindGateway(await part(0, 2)), await part(2, 7)]);
  const [far, near] = [createAlias([await behindGateway(chain), await part(7)]), await part(0)];
  const aggregations = {
    statuses: { type: 'terms', field: 'status', aggregations: { clients } },
    addresses: { type: 'terms', field: 'status:ip' },
    sum: { type: 'sum', field: 'status' },
    days: { type: 'histogram', field: 'at', interval: 'day' },
  };
  for (const lql of [
    'client=10.0.0.0/8',
    'status>60',
    'calls[n=1 and ok=true]',
    'contains(status, "D O")',
    'at=2024-03-01',
  ]) {
    const request = { lql, aggregations, timeZone: 'America/Los_Angeles' };
    const expected = await near.search(request);
    expect(expected.total, lql).toBeGreaterThan(0);
    expect(essence(await far.search(request)), lql).toEqual(essence(expected));
  }
  for (const sort of [['status'], ['-client'], ['at']])
    expect(await allPages(far, { sort, limit: 5 })).toEqual(await allPages(near, { sort, limit: 5 }));
});

test('to a gateway of the release, addresses are keywords and a day is its midnight', async () => {
  const far = await behindGateway(await indexOf(EVENTS, { schema }), (result) => delete result.abilities);
  const { aggregations } = await far.search({ aggregations: { clients, at: { type: 'terms', field: 'at' } } });
  expect(aggregations.clients.buckets.map(({ key }) => key)).toEqual(['10.0.0.1', '9.0.0.1', '::1']);
  expect(await far.suggest('0', { field: 'client' })).toEqual([]);
  expect(far.results[0].fields.map(({ type }) => type)).not.toContain('ip');
  expect(far.results.find((result) => result.aggregations).aggregations.at.keys).toEqual([Date.UTC(2024, 2, 1)]);
});

test('to a gateway of the release, vectors are keywords', async () => {
  const index = await indexOf([{ v: [1] }], { schema: { fields: { v: { type: 'vector', dimensions: 1 } } } });
  const far = await behindGateway(index, (result) => delete result.abilities);
  expect(await far.count()).toBe(1);
  expect(far.results[0].fields.map(({ type }) => type)).toEqual(['keyword']);
});
