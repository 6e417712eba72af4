import { describe, expect, onTestFinished, test } from 'vitest';
import { openIndex } from '../../../gateway/library.js';

async function indexOf(documents, schema) {
  const index = await openIndex(undefined, { schema });
  onTestFinished(() => index.close());
  await index.put(documents);
  return index;
}

describe.each(['America/Los_Angeles', 'UTC', 'Pacific/Kiritimati'])('in %s', (timeZone) => {
  const days = ['29/02/2024', '01/03/2024', '02/03/2024'].map((day, id) => ({ id, day }));
  const open = () => indexOf(days, { fields: { day: { type: 'date', format: 'dd/MM/yyyy' } } });

  test.each([
    ['day=2024-03-01', ['1']],
    ['day=2024-03', ['1', '2']],
    ['day>2024-03-01', ['2']],
    ['day<2024-03-01', ['0']],
  ])('%s', async (lql, ids) => {
    const { hits } = await (await open()).search({ lql, timeZone });
    expect(hits.map(({ id }) => id)).toEqual(ids);
  });

  test('a day is in the bucket that begins on it, and its key in a facet finds it again', async () => {
    const index = await open();
    const aggregations = {
      steps: { type: 'histogram', field: 'day', interval: 'day' },
      values: { type: 'terms', field: 'day' },
    };
    const { steps, values } = (await index.search({ aggregations, timeZone })).aggregations;
    expect(steps.buckets.map(({ key }) => new Date(key).toLocaleString('sv-SE', { timeZone }))).toEqual(
      ['2024-02-29', '2024-03-01', '2024-03-02'].map((day) => `${day} 00:00:00`),
    );
    expect(values.buckets[1].key).toBe('2024-03-01T00:00:00.000Z');
    const { hits } = await index.search({ select: { day: [values.buckets[1].key] }, timeZone });
    expect(hits.map(({ id }) => id)).toEqual(['1']);
  });
});

test('an address is shown in its shortest form, and only a whole one is taken', async () => {
  const clients = ['10.1.2.3', '::ffff:10.1.2.3', '2001:0DB8:0:0::7', 'fe80::1%eth0'];
  const index = await indexOf(
    clients.map((client) => ({ client })),
    { fields: { client: { type: 'ip' } } },
  );
  const { aggregations } = await index.search('facet client');
  expect(aggregations.client.buckets.map(({ key, count }) => [key, count])).toEqual([
    ['10.1.2.3', 2],
    ['2001:db8::7', 1],
    ['fe80::1', 1],
  ]);
  for (const client of ['10', '10.1', '0x7f.0.0.1', '010.0.0.1', '10.0.0.256', '10.0.0.0/8', 7]) {
    await expect(index.put({ client })).rejects.toThrow('is not an IPv4 or IPv6 address');
  }
  expect((await index.search('client=10.0.0.0/33')).warnings).toEqual([
    expect.stringContaining('or a network such as'),
  ]);
});
