import { afterEach, beforeEach, expect, test } from 'vitest';
import { testFolder } from '../support/folders.js';
import { spawnGateway } from '../support/gateway.js';
import { MB, nest, times } from './inputs.js';
import { heapCap } from './runCapped.js';

let gateway;
beforeEach(async () => {
  gateway = await spawnGateway(['--data', testFolder()], { NODE_OPTIONS: heapCap(384) });
  await gateway.create('a', [{ id: 'kept', n: 1, body: 'w1' }]);
});
afterEach(async () => {
  try {
    expect(await gateway.ids('a', 'body=w1')).toEqual(['kept']);
  } finally {
    gateway.child.kill('SIGKILL');
    await gateway.exited;
  }
});

async function post(path, body) {
  const response = await gateway.send(path, { method: 'POST', body, headers: { 'content-type': 'application/json' } });
  return response.json();
}
const search = (request) => post('/indexes/a/search', typeof request === 'string' ? request : JSON.stringify(request));
const past = (limit) => ({ code: 'LIMIT', message: expect.stringContaining(`limits.${limit}.`) });

test('a search is answered at each limit, and refused past it and at ten times it', async () => {
  for (const [name, limit, make] of [
    ['queryLength', MB, (n) => ({ lql: 'w1'.padEnd(n) })],
    ['nesting', 64, (n) => ({ lql: nest(n, '(', 'w1', ')') })],
    ['clauses', 4096, (n) => ({ lql: times(n, (i) => `w${i}`).join(' or ') })],
    ['inValues', 65_536, (n) => ({ lql: 'n in $v', variables: { v: times(n, (i) => i) } })],
    ['resultWindow', 10_000, (n) => ({ offset: 1, limit: n - 1 })],
  ]) {
    expect(await search(make(limit)), name).toMatchObject({ total: 1 });
    for (const size of [limit + 1, limit * 10]) expect(await search(make(size))).toEqual({ error: past(name) });
  }
});

test('a body of 64 MB is read, unless it is made of too many values', async () => {
  expect(await search('{"lql": "w1"}'.padEnd(64 * MB))).toMatchObject({ total: 1 });
  expect(await search(`{"sort": [${'{},'.repeat(21 * MB)}{}]}`)).toEqual({ error: past('bodyValues') });
  expect(await search(nest(32 * MB, '[', '', ']'))).toEqual({ error: past('bodyValues') });
});

test('a write of 100,000 documents is taken, and one of millions refused', async () => {
  const query = JSON.stringify('mutation ($put: [JSON!]) { write(index: "a", put: $put) { put } }');
  const write = (count) =>
    post('/graphql', `{"query": ${query}, "variables": {"put": [${'{"n":2},'.repeat(count - 1)}{"n":2}]}}`);
  expect(await write(100_000)).toEqual({ data: { write: { put: 100_000 } } });
  expect((await write(8e6)).errors[0].message).toContain('limits.bodyValues');
  expect(await search({ lql: 'n=2' })).toMatchObject({ total: 100_000 });
});

test('a document of 32 MB is written and read, and a larger one refused', async () => {
  const sized = (bytes) => ({ id: 'big', body: '",{['.repeat(4 * MB).padEnd(bytes - 4 * MB - 22, ',') });
  await expect(gateway.write('a', [sized(32 * MB + 1)])).rejects.toMatchObject(past('documentBytes'));
  await gateway.write('a', [sized(32 * MB)]);
  const { fields } = await (await gateway.send('/indexes/a/documents/big')).json();
  expect(JSON.stringify(fields)).toHaveLength(32 * MB);
});
