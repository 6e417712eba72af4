import { expect, onTestFinished, test, vi } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { allPages, idsOf } from '../reading.js';

const some = (count) => Array.from({ length: count }, (_, i) => ({ id: `d${String(i).padStart(2, '0')}`, n: i % 3 }));

export function clusterSuite(cluster) {
  async function set(name, value) {
    await cluster.ask('PUT', '/_cluster/settings', { transient: { [name]: value } });
    onTestFinished(() => cluster.ask('PUT', '/_cluster/settings', { transient: { [name]: null } }));
  }

  test('kept snapshots leave points in time for other searches', async () => {
    // A proxy has an address, and so a count, of its own.
    const { urls } = await cluster.proxy();
    const far = await cluster.home({}, some(4), { urls, keptContexts: 7 });
    const alias = createAlias([await cluster.local({}, some(1)), far]);
    const keep = async (id) => {
      await far.put({ id });
      return (await alias.search({ limit: 1, keepAliveMs: 60_000 })).pageInfo.endCursor;
    };
    const [first, second] = [await keep('a'), await keep('b')];
    await expect(keep('c')).rejects.toMatchObject({ code: 'BUSY', message: expect.stringContaining('hold 6 shards') });
    expect(await far.count()).toBe(7);
    expect((await alias.search({ after: first, keepAliveMs: 0 })).total).toBe(6);
    const third = await keep('d');
    for (const after of [second, third]) await alias.search({ after, keepAliveMs: 0 });
    const open = async () => (await cluster.ask('GET', `/${far.indexName}/_stats/search`))._all.total.search;
    await vi.waitFor(async () => expect((await open()).point_in_time_current).toBe(0), 20_000);
  });

  test('a node that has no point in time left says so at once', async () => {
    const proxy = await cluster.proxy();
    const far = await cluster.home({}, some(4), { urls: proxy.urls });
    await set('search.max_open_pit_context', 0);
    const message = expect.stringMatching(/search.max_open_pit_context.*keptContexts/);
    await expect(far.count()).rejects.toMatchObject({ code: 'BUSY', message });
    expect(proxy.requests.filter(({ path }) => path.includes('point_in_time'))).toHaveLength(1);
  });

  test('an attached index is searched and written without fielddata on _id', async () => {
    await set('indices.id_field_data.enabled', false);
    const documents = some(12);
    const far = await cluster.attached({}, documents.toReversed());
    for (const sort of [[], ['n']]) {
      const ids = idsOf((await far.search({ sort, limit: 20 })).hits);
      expect(ids.toSorted()).toEqual(idsOf(documents));
      expect(await allPages(far, { sort, limit: 1 })).toEqual({ forwards: ids, backwards: ids });
    }
    expect((await allPages(far, { sort: ['-_id'], limit: 5 })).forwards).toEqual(idsOf(documents).reverse());
    await expect(far.search('contains(_id, "1")')).rejects.toMatchObject({ code: 'UNSUPPORTED' });

    // A merge renumbers the documents, and the cursor goes on from where it was.
    const { hits } = await far.search({ limit: 20 });
    await far.delete(idsOf(hits.slice(0, 3)));
    await cluster.ask('POST', `/${far.indexName}/_forcemerge?max_num_segments=1`);
    await far.delete(hits[3].id);
    expect(idsOf((await far.search({ limit: 20, after: hits[5].cursor })).hits)).toEqual(idsOf(hits.slice(6)));
    expect(await far.updateByQuery('n>=0', { seen: true })).toMatchObject({ put: 8 });
  });
}
