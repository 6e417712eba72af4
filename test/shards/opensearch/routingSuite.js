import { expect, test } from 'vitest';

const TENANTS = ['red', 'green', 'blue', 'black', 'white', 'grey'];

export function routingSuite(cluster) {
  /** Its documents are not refreshed, and have an `id` that is not their `_id`. */
  async function routed(required, ids = TENANTS.map((_, i) => `d${i}`)) {
    const index = cluster.newName();
    const settings = { number_of_shards: 4, number_of_replicas: 0, refresh_interval: -1 };
    await cluster.ask('PUT', `/${index}`, { settings, mappings: { _routing: { required } } });
    const lines = ids.flatMap((_id, i) => [
      { index: { _id, routing: TENANTS[i] } },
      { id: `sku${i}`, tenant: TENANTS[i] },
    ]);
    await cluster.ask('POST', `/${index}/_bulk`, lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
    const held = async () => {
      const { hits } = (await cluster.ask('GET', `/${index}/_search?sort=_id`)).hits;
      return hits.map(({ _id, _routing, _source }) => [_id, _routing, _source]);
    };
    return { far: cluster.member({ index }), held };
  }

  test.each([false, true])('writes keep a document in its shard (required: %s)', async (required) => {
    const { far, held } = await routed(required);
    const { put, deleted } = await far.batch([
      { put: { id: 'd0', n: 1 } },
      { update: 'd1', fields: { n: 2 } },
      { delete: 'd2' },
      { delete: 'none' },
      { put: { id: 'new', _routing: 'pink' } },
      { update: 'new', fields: { n: 5 } },
    ]);
    expect({ put, deleted }).toEqual({ put: 4, deleted: 1 });
    await far.updateByQuery('tenant=black', { n: 3 });
    await far.update('d4', { id: 'other' }, { onlyIf: 'tenant=white' });
    await far.deleteByQuery('tenant=grey');
    await expect(far.update('none', {})).rejects.toMatchObject({ code: 'NOT_FOUND' });
    for (const _routing of ['blue', {}])
      await expect(far.put({ id: 'd0', _routing })).rejects.toMatchObject({ code: 'BAD_DOCUMENT' });
    if (required) await expect(far.put({ id: 'lost' })).rejects.toThrow('Give the document a "_routing"');
    expect(await held()).toEqual([
      ['d0', 'red', { id: 'd0', n: 1 }],
      ['d1', 'green', { id: 'sku1', tenant: 'green', n: 2 }],
      ['d3', 'black', { id: 'sku3', tenant: 'black', n: 3 }],
      ['d4', 'white', { id: 'other', tenant: 'white' }],
      ['new', 'pink', { id: 'new', n: 5 }],
    ]);
  });

  test('a document of a class keeps its shard and its condition, as a plain one does', async () => {
    const { far, held } = await routed(false, ['d0', 'd1']);
    class Item {
      id = 'd0';
    }
    await far.put(new Item(), { onlyIf: 'tenant=red' });
    await far.put({ toJSON: () => ({ id: 'd1' }) });
    expect(await held()).toEqual([
      ['d0', 'red', { id: 'd0' }],
      ['d1', 'green', { id: 'd1' }],
    ]);
  });

  test('documents that share an id are never taken for each other', async () => {
    const { far, held } = await routed(
      false,
      TENANTS.map(() => 'same'),
    );
    await expect(far.delete('same')).rejects.toThrow('different routings');
    const tenants = (await held()).map(([, tenant]) => tenant).sort();
    expect(tenants.length).toBeGreaterThan(1);
    for (const limit of [10, 100]) {
      expect((await far.search({ limit })).hits.map(({ fields }) => fields.tenant).sort()).toEqual(tenants);
      for (const tenant of tenants)
        expect((await far.search({ lql: `tenant=${tenant}`, limit })).hits).toMatchObject([{ fields: { tenant } }]);
    }
  });
}
