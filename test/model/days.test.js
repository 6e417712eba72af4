import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Dictionaries } from '../../engine/segment/dictionary/Dictionaries.js';
import { createAlias, openIndex, restrict } from '../../gateway/library.js';
import { LocalReader } from '../../shards/local/LocalReader.js';
import { runs, seeded } from '../support/seed.js';
import { expectAgreement, expectPages } from './expectAgreement.js';
import { Model } from './Model.js';
import { randomDocument } from './random/randomDocument.js';
import { randomRequest } from './random/randomRequest.js';
import { randomStatsRequest } from './random/randomStats.js';
import { randomWord } from './random/values.js';
import { NOW, SCHEMA } from './schema.js';

vi.setSystemTime(NOW);

const DAYS = 8;
const random = seeded();
const days = [];
const models = Array.from({ length: DAYS }, () => new Model(SCHEMA));
let alias;
let written = 0;

const timeIn = (day) => `2024-03-${10 + day}T${random.between(10, 23)}:00:00Z`;

async function put(day, documents) {
  await days[day].put(documents);
  models[day].put(documents);
}

const linesOf = (day, count) =>
  random.list(count, () => ({ ...randomDocument(random, `d${written++}`), at: timeIn(day) }));

/** A late line, a line whose date has moved to another day or gone, or a deletion. */
async function changeAnOldDay() {
  const day = random.below(DAYS);
  const old = random.pick(models[day].documents);
  if (old === undefined || random.chance(0.4)) return put(day, linesOf(day, 1));
  if (random.chance(0.5))
    return put(day, [{ ...old, at: random.list(random.below(3), () => timeIn(random.below(DAYS))) }]);
  await days[day].delete(old.id);
  models[day].delete([old.id]);
}

function randomPeriod() {
  const day = random.below(DAYS + 1);
  const range = (bounds) => ({ type: 'range', field: 'at', ...bounds });
  return random.pick([
    () => range({ gte: timeIn(day) }),
    () => range({ lt: timeIn(day) }),
    () => range({ gt: timeIn(day), lte: timeIn(day + 1) }),
    () => range({ gte: timeIn(day).slice(0, 10), lte: timeIn(day).slice(0, 10) }),
    () => ({ type: 'bool', should: [randomPeriod(), randomPeriod()] }),
    () => ({ type: 'bool', filter: [randomPeriod()], mustNot: [randomPeriod()] }),
  ])();
}

function inPeriod(request) {
  const filter = [request.filter ?? [], randomPeriod()].flat();
  return { ...request, filter: { type: 'bool', filter } };
}

/** All of an answer or an error but its time. */
const outcomeOf = (target, request) =>
  target.search(request).then(
    (result) => ({ ...result, tookMs: 0 }),
    ({ code, message }) => ({ code, message }),
  );

/** An alias knows nothing of what stands behind a reader, and so asks every one. */
async function expectAsIfAllWereAsked(members, request, view = (target) => target) {
  const readers = await Promise.all(members.map((member) => member.reader()));
  const outcome = await outcomeOf(view(members === days ? alias : createAlias(members)), request);
  expect(outcome, JSON.stringify(request)).toEqual(await outcomeOf(view(createAlias(readers)), request));
  for (const reader of readers) await reader.close();
  return outcome;
}

beforeAll(async () => {
  for (let day = 0; day < DAYS; day++) {
    days.push(await openIndex({ name: `day-${day}`, schema: SCHEMA }));
    await put(day, linesOf(day, 10));
  }
  alias = createAlias(days);
});

afterAll(() => Promise.all(days.map((index) => index.close())));

test('only the days that can match are asked', async () => {
  const search = vi.spyOn(LocalReader.prototype, 'search');
  for (const target of [alias, restrict(alias, { filter: { type: 'exists', field: 'at' }, hiddenFields: ['tag'] })]) {
    search.mockClear();
    expect((await target.search('(wine or rank>=0) and at>=2024-03-16')).total).toBe(20);
    expect(search.mock.contexts.map(({ name }) => name)).toEqual(['day-6', 'day-7']);
  }
  search.mockRestore();
});

test('a word is counted once in the skipped days, and again when one of them changes', async () => {
  const request = { lql: 'quagga and at>=2024-03-17' };
  const putTitle = (day, title) => put(day, [{ id: `title${day}`, title, at: timeIn(day) }]);
  const find = vi.spyOn(Dictionaries.prototype, 'find');
  const lookUpsOf = async (target) => {
    find.mockClear();
    await target.search(request);
    return find.mock.calls.length;
  };
  await putTitle(7, 'quagga');
  for (const title of ['quagga', 'horse']) {
    await putTitle(0, title);
    const reader = await alias.reader();
    const ofOneDay = await lookUpsOf(days[7]);
    expect([await lookUpsOf(reader), await lookUpsOf(reader)]).toEqual([2 * ofOneDay, ofOneDay]);
    expect((await expectAsIfAllWereAsked(days, request)).total).toBe(1);
    await reader.close();
  }
  find.mockRestore();
});

test('a search of a period is the model’s, while old days change', async () => {
  for (let n = 0; n < runs(40); n++) {
    if (random.chance(0.3)) await changeAnOldDay();
    const model = new Model(SCHEMA).put(models.flatMap(({ documents }) => documents));
    const request = inPeriod(n % 5 === 0 ? randomStatsRequest(random) : randomRequest(random));
    await (n % 10 === 1 ? expectPages(alias, model, request, 7) : expectAgreement(alias, model, request));
  }
});

test('cursors, scores and warnings are the same under filters and hidden fields', async () => {
  for (let n = 0; n < runs(40); n++) {
    if (random.chance(0.2)) await changeAnOldDay();
    const restriction = { filter: randomPeriod(), hiddenFields: random.pick([undefined, ['at'], ['title', 'price']]) };
    const request = n % 4 === 0 ? { q: randomWord(random), explain: true } : randomRequest(random);
    await expectAsIfAllWereAsked(days, inPeriod(request), (target) => restrict(target, restriction));
  }
});

test('a day that cannot match still gives its warnings and errors', async () => {
  const members = [];
  for (let day = 0; day < 7; day++) {
    const fields = {
      at: { type: 'date' },
      note: { type: 'text', column: true },
      code: { type: day < 3 ? 'number' : 'keyword' },
    };
    members.push(await openIndex({ name: `day-${day}`, schema: { fields } }));
    await members[day].put({ id: day, at: timeIn(day), code: 1, note: day === 4 ? 'long '.repeat(999) : 'short' });
  }
  const ask = (lql) => expectAsIfAllWereAsked(members, `at>=2024-03-16 ${lql}`);
  for (const lql of ['sort by note', 'facet note', 'stats count() by note'])
    expect((await ask(lql)).warnings).toEqual([expect.stringContaining('longer than')]);
  expect((await ask('and code=x')).warnings).toEqual([expect.stringContaining('not a number')]);
  expect((await ask('and code>x')).code).toBe('BAD_QUERY');

  members[5].snapshot.views[0].segment.close();
  expect((await ask('and short')).message).toContain('Member "day-5" failed');
  const partial = await expectAsIfAllWereAsked(members, { lql: 'short and at>=2024-03-16', allowPartial: true });
  expect(partial).toMatchObject({ total: 1, shards: { failed: 1 } });
  await Promise.all(members.map((index) => index.close()));
});

test.each(['stats count(), avg(code) by note', 'facet note', 'and (short or code=x)'])(
  'when the only day that can match fails, the others answer %s',
  async (lql) => {
    const fields = { at: { type: 'date' }, note: { type: 'text', column: true }, code: { type: 'number' } };
    const members = [];
    for (let day = 0; day < 4; day++) {
      members.push(await openIndex({ name: `day-${day}`, schema: { fields } }));
      await members[day].put({ id: day, at: timeIn(day), code: 1, note: 'short' });
    }
    const { search } = LocalReader.prototype;
    const failing = vi.spyOn(LocalReader.prototype, 'search').mockImplementation(function (...asked) {
      if (this.name === 'day-0') throw new Error('broken');
      return search.apply(this, asked);
    });
    const partial = await expectAsIfAllWereAsked(members, { lql: `at<2024-03-11 ${lql}`, allowPartial: true }).finally(
      () => failing.mockRestore(),
    );
    expect(partial).toMatchObject({ total: 0, shards: { failed: 1 } });
    await Promise.all(members.map((index) => index.close()));
  },
);
