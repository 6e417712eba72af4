import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect, test } from 'vitest';
import { comparePairs } from '../../../engine/types/Descriptor.js';
import { pairOfText, pairToText } from '../../../shards/opensearch/layout/columns.js';
import { openSearchIndex } from '../../../shards/opensearch/OpenSearchIndex.js';

/** A server of ours that hangs up on every connection. */
async function brokenNode() {
  const server = createServer((socket) => socket.destroy());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { urls: [`http://127.0.0.1:${server.unref().address().port}`] };
}

test('the client is loaded only when a member is used', () => {
  const script = `
    import { createRequire } from 'node:module';
    import { openSearchIndex } from '#dist/shards/opensearch/OpenSearchIndex.js';
    const { cache } = createRequire(import.meta.url);
    const isLoaded = () => Object.keys(cache).some((path) => /@opensearch-project|@aws-sdk/.test(path));
    const member = openSearchIndex({ name: 'far', urls: ['http://127.0.0.1'], aws: { region: 'eu-west-1' } });
    const before = isLoaded();
    await member.close();
    const after = isLoaded();
    await import('@opensearch-project/opensearch');
    console.log(before, after, isLoaded());`;
  const output = execFileSync(process.execPath, ['--input-type=module', '--eval', script], { env: { NO_COLOR: '1' } });
  expect(String(output).trim()).toBe('false false true');
});

test.each(['Books', 'logs-*', 'a,b', '_all', '..', 'a/b', ''])(
  '%j is refused as the name of an index',
  async (index) => {
    const { urls } = await brokenNode();
    expect(() => openSearchIndex({ name: 'far', index, urls })).toThrow(expect.objectContaining({ code: 'BAD_NAME' }));
  },
);

test('a cluster that does not answer fails by name, and a member can be closed twice', async () => {
  const far = openSearchIndex({ name: 'far', ...(await brokenNode()) });
  const failure = { code: 'SHARD_FAILED', message: expect.stringContaining('"far" did not answer') };
  await expect(far.count()).rejects.toMatchObject(failure);
  await expect(far.put({ id: 'a' })).rejects.toMatchObject(failure);
  await far.close();
  await far.close();
  await expect(far.count()).rejects.toMatchObject({ code: 'CLOSED' });
});

test('pairs keep their value and their order as text', () => {
  const parts = [-Infinity, -1e300, -2.5, -Number.MIN_VALUE, 0, Number.MIN_VALUE, 1, 2 ** 63, Infinity];
  const pairs = parts.flatMap((major) => [-512, 0, 0.5, 999_999].map((minor) => [major, minor]));
  expect(pairs.map(pairToText).sort().map(pairOfText)).toEqual(pairs.sort(comparePairs));
});
