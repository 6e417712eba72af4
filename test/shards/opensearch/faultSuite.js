import { beforeAll, expect, test, vi } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { books } from '../remote/answers.js';

const isQuery = ({ path, body }) => path.startsWith('/_search?') && body.includes('"sort"');

export function faultSuite(cluster) {
  let index;
  let near;
  beforeAll(async () => {
    index = (await cluster.home({}, books(30))).indexName;
    near = await cluster.local({}, books(4, 100));
  });

  async function behindProxy(intercept, options) {
    const proxy = await cluster.proxy();
    proxy.intercept = (request, pass) => (isQuery(request) ? intercept(pass) : pass());
    return { proxy, far: cluster.member({ index, urls: proxy.urls, ...options }) };
  }

  const altered = (change) => async (pass) => {
    const reply = await pass();
    change(reply.json);
    return reply;
  };

  async function expectNamedFailure(far, message, request = {}) {
    const alias = createAlias([near, far]);
    await expect(alias.search(request)).rejects.toMatchObject({
      code: 'SHARD_FAILED',
      message: expect.stringMatching(message),
    });
    const { total, shards } = await alias.search({ ...request, allowPartial: true });
    expect([total, shards.errors]).toMatchObject([4, [{ shard: 'far' }]]);
  }

  test('an index with shards that no node holds', async () => {
    const name = cluster.newName();
    const settings = { number_of_shards: 2, number_of_replicas: 0, 'routing.allocation.total_shards_per_node': 1 };
    await cluster.ask('PUT', `/${name}?wait_for_active_shards=0`, { settings });
    await expectNamedFailure(cluster.member({ index: name }), /"far"/);
  });

  test.each([
    ['a shard missing and none failed', (reply) => reply._shards.successful--, /Only 2 of the 3 shards/],
    [
      'a shard that is not even counted',
      (reply) => Object.assign(reply._shards, { total: 2, successful: 2 }),
      /Only 2 of the 3/,
    ],
    ['timed_out', (reply) => Object.assign(reply, { timed_out: true }), /ran out of time/],
  ])('a 200 with %s', async (_, change, message) => {
    const { far, proxy } = await behindProxy(altered(change));
    await expectNamedFailure(far, message);
    expect(proxy.requests.find(isQuery).path).toContain('allow_partial_search_results=false');
  });

  test('a node that freezes holds no search past its deadline, nor the closing of the member', async () => {
    const { far } = await behindProxy(() => new Promise(() => {}));
    await expectNamedFailure(far, /"far"/, { timeoutMs: 2000 });
    await far.close();
  });

  test('a search that is rejected for load is tried again', async () => {
    let rejections = 2;
    const { far } = await behindProxy((pass) =>
      rejections-- > 0 ? { status: 429, json: { error: { type: 'rejected_execution_exception' } } } : pass(),
    );
    expect(await far.count()).toBe(30);
    expect(rejections).toBe(-1);
  });

  test('a node that is down is passed over', async () => {
    const { far: closed, proxy } = await behindProxy((pass) => pass());
    await closed.close();
    proxy.intercept = () => ({ status: 503, json: {} });
    expect(await cluster.member({ index, urls: [...proxy.urls, cluster.node.url] }).count()).toBe(30);
  });

  test('credentials are sent, and never shown', async () => {
    const { far, proxy } = await behindProxy(() => ({ status: 401, json: {} }), {
      username: 'ann',
      password: 'sesame',
    });
    await expect(far.count()).rejects.toThrow(/^(?!.*sesame).*Check its credentials/);
    expect(proxy.requests[0].headers.authorization).toBe(`Basic ${btoa('ann:sesame')}`);
  });

  test('a reader keeps its moment, and its point in time is deleted after it', async () => {
    const far = await cluster.home({}, books(5));
    const open = async () =>
      (await cluster.ask('GET', `/${far.indexName}/_stats/search`))._all.total.search.point_in_time_current;
    const reader = await far.reader();
    await far.put(books(5, 5));
    expect([await reader.count(), await far.count()]).toEqual([5, 10]);
    expect(await open()).toBeGreaterThan(0);
    await reader.close();
    await vi.waitFor(async () => expect(await open()).toBe(0), 20_000);
  });

  test('searches at once share a point in time', async () => {
    const { far, proxy } = await behindProxy((pass) => pass(), { refreshMs: 60_000 });
    expect(new Set(await Promise.all(Array.from({ length: 20 }, () => far.count())))).toEqual(new Set([30]));
    expect(proxy.requests.filter(({ path }) => path.includes('point_in_time'))).toHaveLength(1);
  });
}
