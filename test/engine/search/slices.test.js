import { beforeAll, expect, test } from 'vitest';
import { openIndex } from '../../../gateway/library.js';
import { seeded } from '../../support/seed.js';

const random = seeded();
const word = () => random.list(9, () => random.pick('abcdefgh')).join('');
let index;

beforeAll(async () => {
  index = await openIndex();
  await index.put(random.list(200, (id) => ({ id, body: random.list(200, word).join(' ') })));
  return () => index.close();
});

// One segment and one window, so the only place to pause is within the walks of the dictionary.
test.each([
  ['wildcard', () => ({ type: 'wildcard', field: 'body', value: `*${word()}*` })],
  ['fuzzy', () => ({ type: 'fuzzy', field: 'body', value: word(), fuzziness: 2 })],
])('an abort reaches a search that is expanding %s terms', async (_, clause) => {
  const controller = new AbortController();
  const searching = index.search({
    query: { type: 'bool', should: random.list(2000, clause) },
    signal: controller.signal,
  });
  setImmediate(() => controller.abort());
  await expect(searching).rejects.toMatchObject({ code: 'CANCELLED' });
});
