import { beforeAll, expect, test } from 'vitest';
import { planQuery } from '../../../engine/plan/planQuery.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { Deadline } from '../../../engine/search/Deadline.js';
import { Search } from '../../../engine/search/Search.js';
import { indexedPositions } from '../../../engine/search/words/findForms.js';
import { Deletions } from '../../../engine/segment/Deletions.js';
import { want } from '../../../engine/segment/dictionary/TermGroup.js';
import { openIndex } from '../../../gateway/library.js';
import { DEFAULT_LIMITS } from '../../../grammar/limits.js';
import { seeded } from '../../support/seed.js';
import { build } from '../segment/segments.js';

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

test('typed words that are counted among the matches of a slow condition pause while those are found', () => {
  const mapping = Mapping.of({ fields: { body: { type: 'text' } } });
  const documents = random.list(100, (n) => ({ id: `d${n}`, body: word() }));
  const segment = build(mapping, documents);
  const among = [{ type: 'contains', field: 'body', text: 'ab' }];
  const query = { type: 'words', text: 'ab', words: [{ start: 0, end: 2 }], among };
  const plan = planQuery(query, mapping, { now: 0, timeZone: 'UTC', limits: DEFAULT_LIMITS });
  const planned = { plan, selections: [], sort: [{ field: '_score', desc: true }], boostBy: [] };
  const search = new Search([{ segment, deletions: Deletions.NONE }], planned, new Deadline(Infinity));
  expect([...search.statistics()].length).toBeGreaterThan(documents.length);
  segment.close();
});

test("the search for a document's words in a field that is not stored pauses, and others may run meanwhile", () => {
  const mapping = Mapping.of({ fields: { body: { type: 'text', stored: false } } });
  const segment = build(mapping, [
    { id: 'many', body: random.list(2000, (n) => `a${n}`).join(' ') },
    { id: 'few', body: 'b a999' },
  ]);
  const query = { type: 'words', text: 'a', words: [{ start: 0, end: 1, unfinished: true }] };
  const plan = planQuery(query, mapping, { now: 0, timeZone: 'UTC', limits: DEFAULT_LIMITS });
  const steps = indexedPositions(plan.fields[0], segment, 1);
  let [step, pauses] = [steps.next(), 0];
  for (; !step.done; step = steps.next(), pauses++) want(Int32Array.of(0));
  expect([...step.value]).toEqual([['a999', [1]]]);
  expect(pauses).toBeGreaterThan(4);
  segment.close();
});
