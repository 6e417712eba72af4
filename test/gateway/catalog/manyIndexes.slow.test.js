import { randomBytes } from 'node:crypto';
import { cpSync, readdirSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { __Schema, getIntrospectionQuery } from 'graphql';
import { expect, onTestFinished, test, vi } from 'vitest';
import { IndexFolders } from '../../../gateway/catalog/IndexFolders.js';
import { openIndex } from '../../../shards/local/openIndex.js';
import { indexExists } from '../../../store/IndexLocation.js';
import { testFolder } from '../../support/folders.js';
import { spawnGateway, startGateway } from '../../support/gateway.js';

vi.mock('../../../store/IndexLocation.js', { spy: true });
vi.mock('../../../shards/local/openIndex.js', { spy: true });

async function folderOf(count, document = { id: 'a', title: 'hat' }) {
  const data = testFolder();
  const index = await openIndex(join(data, 'i0'));
  await index.put(document);
  await index.close();
  for (let n = 1; n < count; n++) cpSync(join(data, 'i0'), join(data, `i${n}`), { recursive: true });
  return data;
}

test.skipIf(process.platform === 'win32')(
  '400 indexes are searched in turn with 256 files',
  async () => {
    const data = await folderOf(400, { id: 'a', noise: randomBytes(90_000).toString('base64') });
    expect(readdirSync(join(data, 'i0')).some((name) => name.endsWith('.seg'))).toBe(true);
    const gateway = await spawnGateway(['--data', data], {}, { openFiles: 256 });
    onTestFinished(() => gateway.child.kill('SIGKILL'));
    const totals = [];
    for (let n = 0; n < 400; n++)
      totals.push((await (await gateway.send(`/indexes/i${n}/search?limit=0`)).json()).total);
    expect(totals).toEqual(Array(400).fill(1));
  },
  60_000,
);

test('a look at a quiet folder checks few indexes, and still notices each kind of change', async () => {
  const data = await folderOf(100);
  const settle = () => utimesSync(data, 1000, 1000);
  const folders = new IndexFolders(data);
  settle();
  expect(folders.read()).toHaveLength(100);
  vi.mocked(indexExists).mockClear();
  folders.read();
  expect(vi.mocked(indexExists).mock.calls.length).toBeLessThan(20);

  for (const name of readdirSync(join(data, 'i99'))) rmSync(join(data, 'i99', name));
  for (let look = 0; look < 7; look++) folders.read();
  expect(folders.read()).toHaveLength(99);
  cpSync(join(data, 'i0'), join(data, 'i99'), { recursive: true });
  expect(folders.read()).toContain('i99');
  rmSync(join(data, 'i5'), { recursive: true });
  expect(folders.read()).not.toContain('i5');
});

test('introspecting again opens no index and describes no type, until a field is added', async () => {
  const data = await folderOf(60);
  const gateway = await startGateway({ data, limits: { openIndexes: 1 } });
  onTestFinished(() => gateway.close());
  const introspect = async () => (await gateway.post('/graphql', { query: getIntrospectionQuery() })).text();
  const first = await introspect();
  expect(first).toContain('I59_Where');
  await expect.poll(() => gateway.metric('calla_open_indexes'), { timeout: 20_000 }).toBe(1);

  const described = vi.spyOn(__Schema.getFields().queryType, 'resolve');
  onTestFinished(() => described.mockRestore());
  vi.mocked(openIndex).mockClear();
  expect((await introspect()) === first).toBe(true);
  expect([vi.mocked(openIndex).mock.calls.length, described.mock.calls.length]).toEqual([0, 0]);

  const other = await openIndex(join(data, 'i0'));
  await other.put({ id: 'b', novelty: 1 });
  await other.close();
  const last = await introspect();
  expect(last.includes('novelty'), last.slice(0, 300)).toBe(true);
});
