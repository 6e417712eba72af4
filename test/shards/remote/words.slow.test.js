import { describe, expect, onTestFinished, test } from 'vitest';
import { createAlias } from '../../../shards/alias/Alias.js';
import { remoteShard } from '../../../shards/remote/RemoteShard.js';
import { restrict } from '../../../shards/restricted/restrict.js';
import { runs, seeded } from '../../support/seed.js';
import { errorOf, indexOf } from '../indexes.js';
import { FILMS, typedQueries } from '../typedFilms.js';
import { essence } from './answers.js';
import { serveShards } from './serveShards.js';

/** `shard` behind a gateway, whose replies are kept in `replies` once `edit` has had them. */
async function behindGateway(shard, edit = () => {}) {
  const served = await serveShards(new Map([['part', shard]]));
  const member = remoteShard({ name: 'far', index: 'part', urls: [served.url] });
  onTestFinished(() => member.close().then(() => served.close()));
  const replies = [];
  const { handle } = served;
  served.handle = async (...call) => {
    const response = await handle(...call);
    const reply = await response.json();
    edit(reply.result ?? {});
    replies.push(reply);
    return Response.json(reply, { status: response.status });
  };
  return Object.assign(member, { served, replies });
}

test("a request that the filter of a member's key forbids is declined, and is no failure of its gateway", async () => {
  const index = await indexOf([{ owner: 'ann', title: 'sad film' }]);
  const far = await behindGateway(restrict(index, { type: 'match', text: 'ann' }));
  const message = expect.stringContaining('searchFields would change');
  expect(await errorOf(far.search({ searchFields: ['title'] }))).toMatchObject({ code: 'UNSUPPORTED', message });
  expect(far.state()).toBe('up');
  expect(await createAlias([far]).didYouMean('sad flim', { field: 'title' })).toBe('sad film');
});

describe('q through gateways', () => {
  const films = FILMS.filter((_, i) => i % 8 === 0);
  const dramas = { type: 'equals', field: 'genre', value: 'Drama' };

  test.each([
    ['in full', (shard) => shard],
    ['under a filtered key', (shard) => restrict(shard, dramas)],
  ])('equals q on one index to the last bit, %s', async (_, asSeen) => {
    const part = async (start, end) => asSeen(await indexOf(films.slice(start, end), { shards: 2 }));
    const chain = createAlias([await part(100, 200), await behindGateway(await part(200, 300))]);
    const far = createAlias([await behindGateway(await part(0, 100)), await behindGateway(chain), await part(300)]);
    const near = await part(0);
    const answerOf = async (searchable, q) => {
      const result = await searchable.search({
        q,
        highlight: {},
        aggregations: { by: { type: 'terms', field: 'studio' } },
      });
      return { ...essence(result), interpretation: result.interpretation };
    };
    for (const q of typedQueries(films, seeded(), runs(24))) {
      expect(await answerOf(far, q), q).toEqual(await answerOf(near, q));
    }
  });

  test('no reply to a filtered key depends on the words of a hidden document', async () => {
    const requests = [
      ...['zeb', 'zebra', 'zebrq ', 'zebras', 'oak zebra', 'ze bra', '"zebra crossing"', 'zebracrossing', '1987', 'z'],
      'where is the oak zebra crossing',
    ].flatMap((q) => [
      { q, explain: true, highlight: {} },
      { q, words: 'any', sort: ['_id'] },
    ]);
    const words = { type: 'words', text: 'zebr', words: [{ start: 0, end: 4, unfinished: true, typos: true }] };
    for (const field of ['text', '_id']) {
      requests.push({
        query: { type: 'bool', should: [words, { type: 'fuzzy', field, value: 'zebrq', fuzziness: 1 }] },
      });
    }
    const repliesHiding = async (hidden) => {
      const shown = ['oak table', 'zebu statue', 'level crossing'].map((text, i) => ({
        id: `s${i}`,
        text,
        year: 2000,
        open: true,
      }));
      const index = await indexOf([...shown, { ...hidden, open: false }]);
      const far = await behindGateway(restrict(index, { type: 'equals', field: 'open', value: true }));
      for (const request of requests) await far.search(request);
      for (const word of ['oak ze', 'ze', 'zebrq']) await Promise.all([far.suggest(word), far.didYouMean(word)]);
      const told = far.replies.map(({ result }) => JSON.stringify({ ...result, pin: undefined, fields: undefined }));
      return new Set(told.filter((reply) => reply !== '{}'));
    };
    expect(await repliesHiding({ id: 'zebra', text: 'zebra crossing', year: 1987 })).toEqual(
      await repliesHiding({ id: 'quiet', text: 'quiet harbour', year: 1955 }),
    );
  });
});

describe('a gateway of the release', () => {
  const RELEASED_KEYS =
    'now timeZone query selections sort boostBy limit offset count explain locations searchFields fields distinct aggregations highlight';

  /** It names no abilities. It is asked directly, and through an alias at a gateway of today. */
  async function released() {
    const index = await indexOf([{ title: 'happy families', parts: [{ n: 1 }] }, { title: 'sad fathers' }]);
    const old = await behindGateway(index, (result) => delete result.abilities);
    return { old, ways: [old, await behindGateway(createAlias([old]))] };
  }
  const requestsTo = ({ served }) => served.calls.flatMap(({ start, filter }) => start?.request ?? filter ?? []);

  test('is sent nothing new for what it can answer', async () => {
    const { old, ways } = await released();
    for (const far of ways) {
      expect((await far.search({ text: 'sad', sort: ['title'], highlight: {} })).total).toBe(1);
      expect((await far.search({ q: ' ' })).total).toBe(2);
      expect(await far.suggest('sad fa')).toEqual([{ text: 'sad fathers', count: 1 }]);
      expect(await far.suggest('glad fa')).toEqual([]);
      expect(await far.didYouMean('hapy famlies')).toBe('happy families');
      expect(await far.didYouMean('hapy fathrs')).toBeUndefined();
    }
    expect(RELEASED_KEYS.split(' ')).toEqual(expect.arrayContaining(requestsTo(old).flatMap(Object.keys)));
    expect(JSON.stringify(requestsTo(old))).not.toMatch(/"words"|"locale"/);
  });

  test('is told the instants that today and roundings stand for', async () => {
    const index = await indexOf(
      [0, 2, 3, 400].map((days) => ({ at: new Date(Date.now() - days * 86_400_000), tag: 'today' })),
    );
    const old = await behindGateway(index, (result) => delete result.abilities);
    const request = {
      lql: 'tag=today and (at=now-2d/d or at>yesterday-1d)',
      select: { at: [{ from: 'today-1y' }] },
      aggregations: { r: { type: 'ranges', field: 'at', ranges: [{ name: 'before', to: 'yesterday' }] } },
    };
    expect(await old.search(request)).toMatchObject({ total: 2, aggregations: { r: { buckets: [{ count: 1 }] } } });
    expect(JSON.stringify(requestsTo(old)).match(/today|yesterday|\/d/g)).toEqual(['today']);
  });

  test.each([
    ['q', { q: 'sad' }],
    ['locale', { sort: [{ field: 'title', locale: 'de' }] }],
    ['nested', { lql: 'parts[n=1]' }],
    ['contains', { lql: 'contains(title, "ad f")' }],
    ['stats', { lql: 'stats count()' }],
    ['nearest', { lql: 'nearest(meaning, [1])' }],
  ])('is not asked for %s', async (ability, request) => {
    const { old, ways } = await released();
    const message = expect.stringContaining(`too old to know "${ability}"`);
    const mixed = createAlias([old, await indexOf([{ title: 'sad' }])]);
    for (const far of [...ways, mixed])
      expect(await errorOf(far.search(request))).toMatchObject({ code: 'UNSUPPORTED', message });
    expect((await mixed.search({ ...request, allowPartial: true })).shards.errors).toEqual([{ shard: 'far', message }]);
    expect(requestsTo(old)).toEqual([]);
  });
});
