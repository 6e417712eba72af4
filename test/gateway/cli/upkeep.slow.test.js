import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { outputMatching, sample, workspace } from './calla.js';

const { cwd, run, ok, json, write, start } = workspace();
const total = async (name) => Number(await ok('search', name, '--count'));

beforeAll(() => ok('index', 'ports', sample('airports.csv'), '--id', 'iata', '--keep-commits', '5'));

test('documents are deleted, merged away, and brought back by a rollback', async () => {
  expect(await ok('delete', 'ports', '--where', 'state==TX')).toBe('Deleted 209 documents from ports.\n');
  expect(await json('delete', 'ports', '--ids', 'JFK', 'nowhere')).toEqual([{ name: 'ports', deleted: 1 }]);
  const [{ before, after }] = await json('merge', 'ports');
  expect(after).toMatchObject({ documents: 3166, segments: 1 });
  expect(after.bytes).toBeLessThan(before.bytes);
  const [, generation] = /^ +(\d+) +\S+Z +3,376 /m.exec(await ok('snapshots', 'ports'));
  expect(await ok('rollback', 'ports', generation)).toMatch(/3,376 documents/);
});

test('inspect shows fields and parts, terms, and postings', async () => {
  expect(await ok('inspect', 'ports')).toMatch(
    /^ports: 3,376 documents.*\niata +text +3,376 +3,376 +the id\n.*\.seg .*\npostings /s,
  );
  expect(await ok('inspect', 'ports', '--field', 'name', '--prefix', 'laguar')).toMatch(/\nlaguardia +1\n$/);
  const { postings } = await json('inspect', 'ports', '--field', 'name', '--term', 'laguardia');
  expect(postings).toMatchObject([{ id: 'LGA', positions: [0] }]);
});

test('check names a damaged file, and a restored backup mends it', async () => {
  expect(await ok('backup', 'ports', 'saved')).toMatch(/3,376 documents/);
  const folder = join(cwd, 'calla-data', 'ports');
  const [file] = readdirSync(join(cwd, 'saved')).filter((name) => name.endsWith('.seg'));
  const bytes = readFileSync(join(folder, file));
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(join(folder, file), bytes);
  expect(await run('check')).toMatchObject({ status: 1, stdout: expect.stringContaining(file) });
  await ok('restore', 'ports', 'saved');
  expect(await ok('check', 'ports')).toMatch(/^ports: ok \(3,376 documents/);
});

test('an alias is made, listed, searched and deleted apart from its members', async () => {
  await ok('restore', 'twin', 'saved');
  expect(await ok('alias', 'both', 'ports', 'twin')).toBe('both → ports, twin\n');
  expect(await total('both')).toBe(2 * 3376);
  expect(await ok('list')).toMatch(/\nboth +alias +ports, twin\n/);
  expect(await ok('list')).toMatch(/\nports +index .*B\n/);
  expect(await run('backup', 'both', 'x')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/Name one of them, .* --all/),
  });
  expect(await json('delete', 'tw*,both')).toEqual([
    { name: 'both', kind: 'alias' },
    { name: 'twin', kind: 'index' },
  ]);
  expect(readdirSync(join(cwd, 'calla-data')).filter((name) => !name.startsWith('.'))).toEqual(['ports']);
});

test('analyze shows each stage, by analyzer or by field', async () => {
  expect(await ok('analyze', 'The Foxes', '--analyzer', 'english')).toMatch(
    /The │ Foxes\n.*stop +foxes\n.*\n +1 +fox +4–9 +Foxes\n$/s,
  );
  const { tokens } = await json('analyze', 'The Foxes', '--index', 'ports', '--field', 'name');
  expect(tokens.map(({ term }) => term)).toEqual(['the', 'foxes']);
});

test('schema prints the SDL with its typed roots, or the schema of an index', async () => {
  expect(await ok('schema')).toMatch(/type Query \{.*\n {2}ports\(/s);
  expect(JSON.parse(await ok('schema', 'ports'))).toMatchObject({ id: 'iata', fields: { location: { type: 'geo' } } });
});

test('a token narrows what a served key sees', async () => {
  const config = write(
    'keys.json',
    JSON.stringify({ keys: [{ name: 'web', key: 'k'.repeat(24), role: 'search', indexes: ['*'] }] }),
  );
  const token = await ok('token', 'web', '--config', config, '--filter', 'state==$state', '--var', 'state=TX');
  const server = start('serve', '--port', '0', '--config', config);
  onTestFinished(() => server.kill());
  const [, url] = await outputMatching(server.stderr, /GraphQL +(\S+)\/graphql\n/);
  const response = await fetch(`${url}/indexes/ports/search?lql=*`, {
    headers: { authorization: `Bearer ${token.trim()}` },
  });
  expect(await response.json()).toMatchObject({ total: 209 });
});

test('copy needs a target from the config', async () => {
  expect(await run('copy', 'ports', 'big')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^NOT_FOUND .*"opensearch"/),
  });
});

test('filter prints matching lines unchanged as they arrive, and counts those that are not JSON', async () => {
  const child = start('filter', 'level=error and took>500');
  const warning = outputMatching(child.stderr, /1 line was passed over.*stdin line 2/);
  const first = outputMatching(child.stdout, /^.*\n/);
  child.stdin.write('{"level":"error","took":5}\nstarting up\n{ "level": "ERROR", "took": 9e2 }\n');
  expect((await first)[0]).toBe('{ "level": "ERROR", "took": 9e2 }\n');
  child.stdin.end();
  await warning;
  expect(await once(child, 'close')).toEqual([0, null]);
});

test('help has examples, and a wrong command is wrong usage', async () => {
  expect(await ok('index', '--help')).toMatch(/--skip-bad.*Examples:\n {2}calla index/s);
  expect(await ok('alias', '--help')).toMatch(/\nOptions:\n.*--write.*\nOptions of every command:\n {2}--data/s);
  expect(await run('serch')).toMatchObject({ status: 2, stderr: expect.stringContaining('Did you mean search') });
  expect(await run()).toMatchObject({ status: 2, stderr: expect.stringContaining('Usage: calla') });
});
