import { deepEqual, equal, match, ok, rejects } from 'node:assert/strict';
import { MB, nest, past, times } from '../inputs.js';

const LARGEST = 32 * MB;
const withField = (type, more) => ({ schema: { fields: { body: { type, ...more } } } });

/** A document of exactly `bytes` as JSON, whose body is `unit` over and over, and then `end`. */
function sized(bytes, unit, end = '') {
  const room = bytes - JSON.stringify({ id: 'big', body: end }).length;
  return { id: 'big', body: unit.repeat(Math.floor(room / unit.length)).padEnd(room) + end };
}

/** Puts it between two others, and reads it back from the merge of the three. */
async function keeps(index, document) {
  for (const each of [{ id: 'a', body: 'first' }, document, { id: 'z', body: 'last' }]) await index.put(each);
  await index.merge();
  ok(JSON.stringify(await index.get(document.id)) === JSON.stringify(document), 'the document came back changed');
}

const highlightOf = async (index, lql, highlight = {}) =>
  (await index.search({ lql, highlight, fields: [] })).hits[0].highlights.body;

export const cases = {
  'one word of 32 MB, and a byte more': {
    heapMb: 256,
    async run(index) {
      await rejects(index.put(sized(LARGEST + 1, 'x')), past('documentBytes'));
      await index.put(sized(LARGEST, 'x'));
      equal(await index.count('body=xxx*'), 1);
    },
  },

  'one keyword of 3 MB': {
    heapMb: 128,
    options: withField('keyword'),
    async run(index) {
      await keeps(index, sized(3 * MB, 'x'));
      equal(await index.count('body=xxx*'), 1);
      equal(await index.count('body=last'), 1);
      const { hits } = await index.search({ sort: ['body'], limit: 2, fields: [] });
      deepEqual(
        hits.map(({ id }) => id),
        ['a', 'z'],
      );
    },
  },

  'an id of 1 MB': {
    heapMb: 256,
    async run(index) {
      const id = 'i'.repeat(MB);
      await keeps(index, { id, body: 'middle' });
      ok((await index.search('middle')).hits[0].id === id);
      equal((await index.delete(id)).deleted, 1);
    },
  },

  'a text of 8 MB, with highlights': {
    heapMb: 112,
    async run(index) {
      await index.put(sized(8 * MB, 'some more words about nothing ', ' about needles'));
      match((await highlightOf(index, 'needles'))[0], /about <mark>needles<\/mark>$/);
      match((await highlightOf(index, 'words'))[0], /<mark>words<\/mark> about nothing/);
    },
  },

  'a stemmed text of 1,000,000 words': {
    heapMb: 64,
    options: withField('text', { analyzer: 'english' }),
    async run(index) {
      await index.put({ body: `${'Cats Ran '.repeat(5e5)}sharp needles` });
      match((await highlightOf(index, '"sharp needle"'))[0], /<mark>sharp<\/mark> <mark>needles<\/mark>$/);
    },
  },

  'as many fragments as there are matches': {
    heapMb: 256,
    async run(index) {
      await index.put({ body: 'ab '.repeat(150_000) });
      equal((await highlightOf(index, 'ab', { fragments: 1e9, size: 2 })).length, 150_000);
      equal((await highlightOf(index, 'ab', { fragments: 1e9, size: 200_000 })).length, 3);
    },
  },

  'a list of 500,000 values': {
    heapMb: 96,
    async run(index) {
      await index.put({ body: times(5e5, (n) => (n === 5e5 - 1 ? 'needle' : 'hay')), n: times(5e5, (n) => -n) });
      deepEqual(await highlightOf(index, 'needle and n=-499999'), ['<mark>needle</mark>']);
      const aggregations = { all: { type: 'histogram', field: 'n', interval: 1 } };
      await rejects(index.search({ aggregations, limit: 0 }), past('buckets'));
    },
  },

  'a document 64 deep, and deeper': {
    heapMb: 256,
    async run(index) {
      const deep = (depth) => JSON.parse(nest(depth, '{"a":', '1', '}'));
      for (const depth of [65, 640, 1e6]) await rejects(index.put(deep(depth)), past('documentDepth'));
      const { ids } = await index.put(deep(64));
      await rejects(index.update(ids[0], deep(1e6)), past('documentDepth'));
      equal(await index.count(`${times(64, () => 'a').join('.')}=1`), 1);
    },
  },
};
