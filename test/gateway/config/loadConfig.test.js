import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { completeConfig, loadConfig } from '../../../gateway/config/loadConfig.js';
import { removeFolder, temporaryFolder } from '../../support/folders.js';

const SECRET = 'a-secret-of-some-length';
const folder = temporaryFolder();
afterAll(() => removeFolder(folder));

function load(content, overrides) {
  const file = join(folder, 'calla.json');
  writeFileSync(file, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  return loadConfig(file, overrides);
}

test('fills in defaults, reads paths beside the file, and lets flags win', async () => {
  const config = await load(
    { data: 'db', port: 1, plugins: ['./p.js'], limits: { depth: 3 } },
    { port: 2, host: undefined },
  );
  expect(config).toMatchObject({
    data: join(folder, 'db'),
    host: '127.0.0.1',
    port: 2,
    plugins: [join(folder, 'p.js')],
    corsOrigins: [],
    limits: { depth: 3, clauses: 4096, bodyBytes: 64 << 20 },
  });
});

test.each(['utf8', 'utf16le'])('reads a file saved as %s with a byte-order mark', async (encoding) => {
  expect((await load(Buffer.from('\ufeff{"port": 7}', encoding))).port).toBe(7);
});

test('lists every mistake by its path', async () => {
  const error = await load({
    prot: 1,
    limits: { depth: 0 },
    corsOrigins: ['https://example.org/'],
    keys: [{ name: 'a', key: SECRET, role: 'root' }],
    remotes: { far: { urls: ['ftp://example.org'] } },
  }).catch((thrown) => thrown);
  expect(error.code).toBe('BAD_CONFIG');
  for (const path of [
    'prot',
    'limits.depth',
    'corsOrigins[0]',
    'keys[0].role',
    'keys[0].indexes',
    'remotes.far.urls[0]',
  ]) {
    expect(error.message).toContain(path);
  }
  expect(error.message).not.toContain(SECRET);
});

test('does not quote a file that is not JSON', async () => {
  const error = await load(`{"keys": [{"key": ${SECRET}}]}`).catch((thrown) => thrown);
  expect(error.code).toBe('BAD_CONFIG');
  expect(error.message).not.toContain('a-secret');
});

test('names a missing file', async () => {
  await expect(loadConfig(join(folder, 'none.json'))).rejects.toThrow(/none\.json cannot be read \(ENOENT\)/);
});

test('takes keys from the environment', () => {
  const input = { keys: [{ name: 'shop', key: { env: 'SHOP' }, role: 'search', indexes: ['books'] }] };
  const { keys } = completeConfig(input, { SHOP: SECRET, CALLA_ADMIN_KEY: `${SECRET}2` });
  expect(keys).toEqual([
    { name: 'shop', key: SECRET, role: 'search', indexes: ['books'] },
    { name: 'CALLA_ADMIN_KEY', key: `${SECRET}2`, role: 'admin', indexes: ['*'] },
  ]);
  expect(() => completeConfig(input, {})).toThrow(/SHOP, which is empty/);
});

test.each([
  [/at least 16/, [{ key: 'short' }]],
  [/an admin can drop/, [{ role: 'admin', filter: 'a=1' }]],
  [/declared twice/, [{}, { key: `${SECRET}2` }]],
  [/same secret/, [{}, { name: 'b' }]],
])('refuses keys: %s', (message, changes) => {
  const keys = changes.map((change) => ({ name: 'a', key: SECRET, role: 'search', indexes: ['*'], ...change }));
  expect(() => completeConfig({ keys }, {})).toThrow(message);
});
