import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { openIndex } from '../../../gateway/library.js';
import { LocalReader } from '../../../shards/local/LocalReader.js';
import { serveShards } from '../../shards/remote/serveShards.js';
import { startGateway } from '../../support/gateway.js';

let index;
let behind;
let gateway;
beforeAll(async () => {
  index = await openIndex({ name: 'far' });
  await index.put({ id: 'a', title: 'sea wolf' });
  behind = await serveShards(new Map([['far', index]]));
  gateway = await startGateway({ remotes: { far: { urls: [behind.url] } } });
});
afterAll(async () => {
  await gateway.close();
  await behind.close();
  await index.close();
});

const search = (lql, name = 'far') => `search(index: "${name}", lql: "${lql}") { total }`;
const BOTH = `{ sea: ${search('sea')} wolf: ${search('wolf')} }`;
const WITH_DOCUMENT = `{ sea: ${search('sea')} document(index: "far", id: "new") { id } }`;

/** Asks until the member's fields and statistics are known. */
async function acquaint(query) {
  for (let n = 0; n < 3; n++) await gateway.ask(query);
  behind.takeSteps();
}

const allReleased = () => vi.waitFor(() => expect(behind.server.pinCount).toBe(0), 10_000);

test('each search of a query takes one round trip to a remote member, all on one pin', async () => {
  await acquaint(BOTH);
  expect(await gateway.ask(BOTH)).toEqual({ sea: { total: 1 }, wolf: { total: 1 } });
  expect(new Set(behind.calls.flatMap(({ pin }) => pin?.id ?? pin ?? [])).size).toBe(1);
  expect(behind.takeSteps()).toEqual(['query', 'query']);
  await allReleased();
});

test.each([
  ['the statistics', { title: 'sea wolf' }],
  ['the fields', { title: 'sea wolf', extra: 'x' }],
])('a write that changes %s, before any call of a query, is in all its answers or in none', async (_, document) => {
  onTestFinished(() => {
    behind.intercept = undefined;
  });
  const sights = [
    [BOTH, ({ sea, wolf }) => [sea.total === 2, wolf.total === 2]],
    [WITH_DOCUMENT, ({ sea, document }) => [sea.total === 2, document !== null]],
  ];
  let written = 0;
  for (const [query, sightsOf] of sights) {
    for (const before of [0, 1, 2]) {
      await acquaint(query);
      let calls = 0;
      const { extra, title } = document;
      const write = () => index.put({ id: 'new', title, ...(extra && { [`extra${written++}`]: extra }) });
      behind.intercept = async ({ step }) => void (step !== 'ping' && calls++ === before && (await write()));
      const [first, second] = sightsOf(await gateway.ask(query));
      expect(second).toBe(first);
      behind.intercept = undefined;
      await index.delete('new');
    }
  }
  await allReleased();
});

test('a read that can make no guess has the shared one checked first', async () => {
  await acquaint(WITH_DOCUMENT);
  await index.put({ id: 'b', colour: 'red' });
  const query = `{ sea: ${search('sea')} index(name: "far") { fields { name } } }`;
  expect((await gateway.ask(query)).index.fields).toContainEqual({ name: 'colour' });
  await allReleased();
});

test('the searches of a query skip the members that cannot match', async () => {
  for (const day of [1, 2, 3]) await gateway.create(`day-${day}`, [{ day }]);
  const asked = vi.spyOn(LocalReader.prototype, 'search');
  onTestFinished(() => asked.mockRestore());
  const answer = await gateway.ask(`{ last: ${search('day>2', 'day-*')} first: ${search('day<2', 'day-*')} }`);
  expect(answer).toEqual({ last: { total: 1 }, first: { total: 1 } });
  expect(asked.mock.contexts.map(({ name }) => name)).toEqual(['day-3', 'day-1']);
});
