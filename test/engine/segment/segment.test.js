import { crc32 } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { accepts, DEAD } from '../../../engine/automata/Automaton.js';
import { automatonOf } from '../../../engine/automata/automatonOf.js';
import { LevenshteinAutomaton } from '../../../engine/automata/LevenshteinAutomaton.js';
import { FRAME_BYTES, FRAME_COUNT } from '../../../engine/kernels/heap.js';
import { WINDOW } from '../../../engine/kernels/layout.js';
import { pageCache } from '../../../engine/kernels/pageCache.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { checkSegment } from '../../../engine/segment/checkSegment.js';
import { eachValue } from '../../../engine/segment/columns/eachValue.js';
import { Deletions } from '../../../engine/segment/Deletions.js';
import { Dictionaries } from '../../../engine/segment/dictionary/Dictionaries.js';
import { TermMerger } from '../../../engine/segment/dictionary/TermMerger.js';
import { fieldBuilder } from '../../../engine/segment/fields/FieldBuilder.js';
import { lengthOfNorm, normOf } from '../../../engine/segment/format.js';
import { mergeSegments } from '../../../engine/segment/mergeSegments.js';
import { MOST_IDS, readIds } from '../../../engine/segment/readIds.js';
import { repeatedIds } from '../../../engine/segment/repeatedIds.js';
import { runs, SEED, seeded } from '../../support/seed.js';
import { build, buildBytes, bytesOf, segmentOf, termsOf } from './segments.js';

// A cache far smaller than the segments, so that every test here also runs under eviction.
vi.hoisted(() => vi.stubEnv('CALLA_CACHE_MB', '1'));

const mapping = Mapping.of({
  fields: {
    body: { type: 'text', analyzer: 'whitespace' },
    title: { type: 'text', column: true },
    tag: { type: 'keyword' },
    code: { type: 'keyword', column: false },
    n: { type: 'number' },
    seq: { type: 'number' },
    at: { type: 'date' },
  },
});

const byCodePoint = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));

function randomDocuments(random, count, first = 0) {
  const word = () => `w${Math.floor(3000 ** random.next())}`;
  const words = (most) => random.list(random.between(1, most), word).join(' ');
  const number = () => random.pick([random.below(4), random.below(1e9), -random.next(), 2 ** 40 + random.below(9)]);
  return random.list(count, (i) => ({
    id: `d${first + i}`,
    seq: (first + i) * 3,
    body: random.chance(0.1) ? [words(5), words(5)] : words(random.chance(0.01) ? 600 : 12),
    ...(random.chance(0.5) && { title: words(random.chance(0.05) ? 90 : 2) }),
    ...(random.chance(0.7) && { tag: random.list(random.between(1, 3), word) }),
    ...(random.chance(0.02) && { code: word(), at: `2024-01-01T00:00:00.00000000${random.below(10)}Z` }),
    ...(random.chance(0.9) && { n: random.list(random.between(1, 2), number) }),
  }));
}

function valuesOf(column, documentCount) {
  const values = [];
  if (column)
    eachValue(column, documentCount, (doc, major, minor) =>
      values.push(`${doc} ${column.dictionary?.term(major) ?? major} ${minor}`),
    );
  return values;
}

/** Everything that can be read of a segment. */
function contentsOf(segment) {
  const docs = Array.from({ length: segment.documentCount }, (_, doc) => doc);
  const fields = segment.fieldNames.toSorted().map((name) => {
    const { terms, values, column, lengths, overlong, breaks, documents, totalLength } = segment.field(name);
    const postings = terms
      ? termsOf(terms).map((term) => `${term} ${JSON.stringify(terms.postings(term).read())}`)
      : [];
    const columns = [column, lengths, overlong].map((part) => valuesOf(part, docs.length));
    return {
      name,
      documents,
      totalLength,
      postings,
      columns,
      values: values && termsOf(values),
      breaks: breaks?.read(),
    };
  });
  return {
    fields,
    sources: segment.sources(docs),
    ids: docs.map((doc) => `${segment.id(doc)} ${segment.sequence(doc)}`),
  };
}

describe(`a segment (CALLA_SEED=${SEED})`, () => {
  test.each([1, 127, 128, 129, 256, 20_000])('gives back what %i documents put in', (count) => {
    const documents = randomDocuments(seeded(SEED + count), count);
    const segment = build(mapping, documents);
    checkSegment(segment);

    const expected = new Map();
    documents.forEach(({ body }, doc) => {
      let position = 0;
      for (const value of [body].flat()) {
        for (const word of value.split(' ')) {
          if (!expected.has(word)) expected.set(word, []);
          if (expected.get(word).at(-1)?.doc !== doc) expected.get(word).push({ doc, positions: [] });
          expected.get(word).at(-1).positions.push(position++);
        }
        position += 99;
      }
    });
    const { terms } = segment.field('body');
    expect(termsOf(terms)).toEqual([...expected.keys()].sort());
    for (const [term, postings] of expected)
      expect(JSON.stringify(terms.postings(term).read())).toBe(JSON.stringify(postings));

    const numbers = documents.flatMap(({ n = [] }, doc) =>
      n.toSorted((a, b) => a - b).map((value) => `${doc} ${value} 0`),
    );
    expect(valuesOf(segment.field('n')?.column, count)).toEqual(numbers);
    const tags = documents.flatMap(({ tag = [] }, doc) => [...new Set(tag)].sort().map((value) => `${doc} ${value} 0`));
    expect(valuesOf(segment.field('tag')?.column, count)).toEqual(tags);
    const { sources, ids } = contentsOf(segment);
    expect(sources).toEqual(documents.map((document) => JSON.stringify(document)));
    expect(ids).toEqual(documents.map(({ id, seq }) => `${id} ${seq}`));
    expect(pageCache.bytesInUse).toBeLessThanOrEqual(FRAME_COUNT * FRAME_BYTES);
    segment.close();
  });

  test('finds a term in many dictionaries at once, as in each by itself', () => {
    const random = seeded();
    const stems = ['', 'a', 'ab\0', 'sameeight', 'é北京😀', 'b'.repeat(150), 'long'.repeat(400)];
    const randomTerm = (kinds) => random.pick(stems.slice(0, kinds)) + random.below(200).toString(3);
    const mapping = Mapping.of({ fields: { tag: { type: 'keyword' } } });
    const segments = random.list(20, (n) =>
      build(
        mapping,
        random.list(1 + n * n, (id) => ({ id, tag: n % 9 === 1 ? [] : randomTerm(1 + (n % 7)) })),
      ),
    );
    const all = segments.map((segment) => segment.field('tag')?.terms);
    const dictionaries = new Dictionaries(all);
    for (const term of [...stems, '\u{10FFFF}', 'long'.repeat(900), ...random.list(200, () => randomTerm(7))]) {
      const found = new Array(all.length);
      dictionaries.find(term, found);
      expect(found.map((list) => list && `${list.docs()}`)).toEqual(
        all.map((terms) => terms?.postings(term)?.docs().toString() ?? null),
      );
    }
    for (const segment of segments) segment.close();
  });

  test('gives the ids of many segments at once, whatever their length and script', () => {
    const random = seeded();
    const stems = [[''], ['', 'é', '北京😀'], ['a'.repeat(150), 'b'.repeat(200)], ['c', 'long'.repeat(400)]];
    const ids = stems.map((some) => random.list(300, (n) => `${random.pick(some)}${n}${random.pick(some).slice(-20)}`));
    const views = ids.map((some) => ({
      segment: build(
        mapping,
        some.map((id, seq) => ({ id, seq })),
      ),
    }));
    for (const among of [[0], [1], [2], [3], [0, 1, 2, 3]]) {
      const places = random.list(MOST_IDS, () => [random.pick(among), random.below(300)]);
      expect(readIds(views, places)).toEqual(places.map(([view, doc]) => ids[view][doc]));
    }
    for (const { segment } of views) segment.close();
  });

  test('merged, it reads as one built from the live documents', () => {
    const random = seeded();
    for (let run = 0; run < runs(4); run++) {
      let first = 0;
      const live = [];
      const views = random.list(random.between(1, 5), () => {
        const documents = randomDocuments(random, random.pick([1, 90, 400, 1500]), first);
        const share = random.pick([0, 0.002, 0.3]);
        const deleted = documents.map((_, doc) => doc).filter(() => random.chance(share));
        first += documents.length;
        live.push(...documents.filter((_, doc) => !deleted.includes(doc)));
        return { segment: build(mapping, documents), deletions: Deletions.NONE.with(deleted) };
      });
      const progress = [];
      const merged = segmentOf(bytesOf((sink) => mergeSegments(views, sink, (fraction) => progress.push(fraction))));
      checkSegment(merged);
      const withValues = ({ fields, ...rest }) => ({
        ...rest,
        fields: fields.filter(({ columns }) => columns.flat().length > 0),
      });
      expect(withValues(contentsOf(merged))).toEqual(withValues(contentsOf(build(mapping, live))));
      expect(progress).toEqual(progress.toSorted((a, b) => a - b));
      expect(progress.at(-1)).toBe(1);
    }
  });

  test('a word is one term, whatever its length and however the analyzer came by it', () => {
    const words = Array.from({ length: 20 }, (_, i) => 'abcdefghijklmnopqrst'.slice(0, i + 1));
    const others = words.map((word) => `${word.slice(0, -1)}z`);
    const titles = [words.join(' '), others.join(' '), words.join("'s ")];
    const documents = titles.map((title, id) => ({ id, title }));
    const { terms } = build(mapping, documents).field('title');
    expect(termsOf(terms)).toEqual([...words, ...others].sort());
    for (const word of words) expect([...terms.postings(word).docs()]).toEqual([0, 2]);
  });

  test('a merge keeps the positions of a word that fills a document', () => {
    const documents = [9, 40_000, 3, 17_000].map((count, id) => ({ id, body: 'x '.repeat(count) }));
    const views = [{ segment: build(mapping, documents), deletions: Deletions.NONE.with([2]) }];
    const merged = segmentOf(bytesOf((sink) => mergeSegments(views, sink)));
    const postings = merged.field('body').terms.postings('x').read();
    expect(postings.map(({ positions }) => positions.filter((at, i) => at === i).length)).toEqual([9, 40_000, 17_000]);
  });

  test('a document whose positions would pass 32 bits is refused', () => {
    const analyzer = { feed: (text, sink) => sink.term(Buffer.from(text), 0, 1, 2 ** 30) };
    const builder = fieldBuilder({ name: 'body', type: 'text', indexed: true, analyzer });
    builder.add(0, ['a']);
    expect(() => builder.add(1, ['a', 'b'])).toThrow(
      expect.objectContaining({ code: 'LIMIT', message: expect.stringContaining('positions in "body"') }),
    );
  });

  test('shards whose documents alternate merge into the order of writing', () => {
    const random = seeded();
    const documents = randomDocuments(random, 2500);
    const shards = [[], [], []];
    for (const document of documents) random.pick(shards).push(document);
    const views = shards.map((own) => ({ segment: build(mapping, own), deletions: Deletions.NONE.with([0, 7]) }));
    const live = documents.filter((document) => !shards.some((own) => own[0] === document || own[7] === document));
    const merged = segmentOf(bytesOf((sink) => mergeSegments(views, sink)));
    expect(contentsOf(merged)).toEqual(contentsOf(build(mapping, live)));
  });

  test('shards that alternate are merged without holding many large documents at once', () => {
    const blobs = Mapping.of({ fields: { seq: { type: 'number' }, blob: { type: 'text', indexed: false } } });
    const documents = Array.from({ length: 40 }, (_, seq) => ({ id: seq, seq, blob: 'x'.repeat(100_000) }));
    const views = [0, 1].map((shard) => {
      const own = documents.filter(({ seq }) => seq % 2 === shard);
      return { segment: build(blobs, own), deletions: Deletions.NONE.with([2]) };
    });
    const { segment } = views[0];
    let mostRead = 0;
    segment.sources = (...asked) => {
      const sources = segment.stored.sources(...asked);
      mostRead = Math.max(mostRead, sources.length);
      return sources;
    };
    const merged = segmentOf(bytesOf((sink) => mergeSegments(views, sink)));
    expect(mostRead).toBe(3);
    const ids = contentsOf(merged).sources.map((source) => JSON.parse(source).id);
    expect(ids).toEqual(documents.map(({ id }) => id).toSpliced(4, 2));
  });

  test('a merge copies whole stored blocks as they are', () => {
    const segment = build(mapping, randomDocuments(seeded(), 2000));
    const views = [{ segment, deletions: Deletions.NONE.with([0]) }];
    const merged = segmentOf(bytesOf((sink) => mergeSegments(views, sink)));
    expect(Buffer.from(merged.stored.rawBlock(1))).toEqual(Buffer.from(segment.stored.rawBlock(1)));
    expect(merged.stored.firstDoc(1)).toBe(segment.stored.firstDoc(1) - 1);
  });

  describe('with primers', () => {
    const blobs = Mapping.of({ fields: { blob: { type: 'text', indexed: false } } });
    const random = seeded();
    const phrases = random.list(300, () => random.list(9, () => `é${random.below(1e4)}`).join(' '));
    const documents = random.list(2600, (seq) => ({
      id: seq,
      blob: `<${seq}> ${random.list(seq % 900 === 899 ? 3000 : random.below(60), () => random.pick(phrases))}`,
    }));
    const segment = build(blobs, documents);
    const { stored } = segment;
    const without = (deleted) =>
      bytesOf((sink) => mergeSegments([{ segment, deletions: Deletions.NONE.with(deleted) }], sink));
    const expectDocuments = (merged, expected) => {
      checkSegment(merged);
      const sources = merged.sources(expected.map((_, doc) => doc));
      expect(sources.join() === expected.map((document) => JSON.stringify(document)).join()).toBe(true);
    };

    test('documents come back, and a merge copies their blocks', () => {
      expect(stored.primerCount).toBe(2);
      expectDocuments(segment, documents);
      const merged = segmentOf(without([0, 1500]));
      expectDocuments(merged, documents.toSpliced(1500, 1).slice(1));
      expect(merged.stored.blockCount).toBe(stored.blockCount);
      expect(merged.stored.primer(2)).toEqual(stored.primer(2));
    });

    test('no deleted text outlives a merge in a primer', () => {
      const holds = (bytes, doc) => Buffer.from(bytes).includes(`"blob":"<${doc}>`);
      const doc = documents.findIndex((_, i) => holds(stored.primer(1), i));
      const bytes = without([doc]);
      expect([doc > 0, holds(without([0]), doc), holds(bytes, doc)]).toEqual([true, true, false]);
      expectDocuments(segmentOf(bytes), documents.toSpliced(doc, 1));
    });

    test('a merge mixes those it copies with those it makes, and so does the next', () => {
      const others = documents
        .slice(0, 900)
        .map(({ id, blob }) => ({ seq: id + 2600, id: id + 2600, blob: blob.toUpperCase() }));
      const opener = (blocks, primer) => {
        let block = 0;
        while (blocks.primerOf(block) !== primer) block++;
        return blocks.firstDoc(block);
      };
      const merge = (...views) => segmentOf(bytesOf((sink) => mergeSegments(views, sink)));
      const first = opener(stored, 1);
      const once = merge(
        { segment, deletions: Deletions.NONE.with([first]) },
        { segment: build(blobs, others), deletions: Deletions.NONE },
      );
      const expected = [...documents.toSpliced(first, 1), ...others];
      expect(once.stored.primerCount).toBe(3);
      expectDocuments(once, expected);
      const second = opener(once.stored, 2);
      expectDocuments(
        merge({ segment: once, deletions: Deletions.NONE.with([second]) }),
        expected.toSpliced(second, 1),
      );
    });

    test('the checker notices one that holds other text than its first block', () => {
      const wrong = segmentOf(without([]));
      wrong.stored.primer = (number, into) => stored.primer(into ? number : 3 - number, into);
      expect(() => checkSegment(wrong)).toThrow('not the start of its first block');
    });

    test('the checker notices a block with the wrong one', () => {
      const wrong = segmentOf(without([]));
      wrong.stored.primerOf = (block) => stored.primerOf(block) && 3 - stored.primerOf(block);
      expect(() => checkSegment(wrong)).toThrow('wrong primer');
    });
  });

  test('live counts follow deletions forwards, and back to an older snapshot', () => {
    const random = seeded();
    const segment = build(mapping, randomDocuments(random, 3000));
    const body = segment.field('body');
    const history = [Deletions.NONE];
    for (let step = 0; step < 40; step++) {
      history.push(random.pick([history.at(-1), random.pick(history)]).with(random.list(30, () => random.below(3000))));
      const deletions = random.pick([history.at(-1), random.pick(history)]);
      const postings = body.terms.postings(random.pick(['w1', 'w2', 'w9', 'w70']));
      expect(postings.liveCount(deletions)).toBe(postings.docs().filter((doc) => !deletions.has(doc)).length);
      expect(body.liveDocuments(deletions)).toBe(3000 - deletions.count);
    }
  });

  test('stored documents of any size and redundancy come back', () => {
    const random = seeded();
    const noise = (length) => random.list(length, () => String.fromCharCode(33 + random.below(400))).join('');
    const texts = ['', 'a'.repeat(70_000), noise(70_000), 'abc'.repeat(2e6), '🚀', noise(17).repeat(999)];
    const documents = texts.map((blob, id) => ({ id, blob }));
    const segment = build(Mapping.of({ fields: { blob: { type: 'text', indexed: false } } }), documents);
    expect(segment.sources([5, 0, 3, 1, 4, 2, 5]).map(JSON.parse)).toEqual(
      [5, 0, 3, 1, 4, 2, 5].map((i) => documents[i]),
    );
  });

  test('repeated ids are found within and across segments', () => {
    const segments = [['a', 'b', 'a'], ['c'], ['d', 'b']].map((ids) =>
      build(
        mapping,
        ids.map((id) => ({ id })),
      ),
    );
    const places = [...repeatedIds(segments)].map((docs) => docs.map(({ segment, doc }) => `${segment}:${doc}`));
    expect(places).toEqual([
      ['0:0', '0:2'],
      ['0:1', '2:1'],
    ]);
  });

  test('a length keeps four leading bits past 24', () => {
    expect([0, 23, 39, 40, 41, 57, 1000].map((length) => lengthOfNorm(normOf(length)))).toEqual([
      0, 23, 39, 40, 40, 56, 984,
    ]);
    expect(normOf(2 ** 31 - 1)).toBe(255);
  });
});

describe(`a dictionary (CALLA_SEED=${SEED})`, () => {
  const random = seeded();
  const letters = ['a', 'b', 'c', '\0', 'é', 'ê', '\uffee', '🚀', '🚁'];
  const word = () =>
    (random.chance(0.2) ? 'a-long-shared-start' : '') +
    random
      .list(random.between(1, 6), () => random.pick(letters))
      .join('')
      .repeat(random.chance(0.01) ? 4000 : 1);
  const words = [...new Set(random.list(6000, word))].sort(byCodePoint);
  const { terms } = build(
    mapping,
    words.map((tag, id) => ({ id, tag })),
  ).field('tag');

  test('finds each term, and where others would be', () => {
    for (const [ordinal, term] of words.entries()) {
      if (terms.ordinal(term) !== ordinal || terms.term(ordinal) !== term) expect.unreachable(`term ${ordinal}`);
    }
    const encoded = words.map((term) => Buffer.from(term));
    for (const other of ['', '\u{10ffff}', ...random.list(300, word)]) {
      const bytes = Buffer.from(other);
      expect(terms.lowerBound(other)).toBe(encoded.filter((term) => term.compare(bytes) < 0).length);
      expect(terms.ordinal(other)).toBe(words.indexOf(other));
    }
  });

  test('is walked to exactly the terms that an automaton accepts', () => {
    for (let run = 0; run < runs(150); run++) {
      const prefix = random.pick(['', '', 'a', 'é', 'a-long-shared-start']);
      const fixed = [...prefix].map((char) => char.codePointAt(0));
      const moves = random.list(4, () => new Map(letters.map((char) => [char.codePointAt(0), random.below(6)])));
      const automaton = {
        start: 0,
        prefix,
        accepts: (state) => state > fixed.length,
        trim: () => run % 3 === 0 && random.chance(0.1),
        step(state, codePoint) {
          if (state < fixed.length) return codePoint === fixed[state] ? state + 1 : DEAD;
          const next = moves[state - fixed.length].get(codePoint) ?? 1;
          return next < 4 ? fixed.length + next : DEAD;
        },
      };
      expect(termsOf(terms, automaton)).toEqual(words.filter((term) => accepts(automaton, term)));
    }
  });
});

describe('a damaged segment', () => {
  const bytes = buildBytes(mapping, randomDocuments(seeded(), 400));
  const corrupt = expect.objectContaining({ code: 'CORRUPT', message: expect.stringContaining('test.seg') });

  test('is refused wherever a bit is flipped or the file is cut', () => {
    const random = seeded();
    const places = [
      0,
      ...random.list(60, () => random.below(bytes.length)),
      ...random.list(20, (i) => bytes.length - 1 - i),
    ];
    for (const at of places) {
      const flipped = bytes.map((byte, i) => (i === at ? byte ^ 16 : byte));
      expect(() => checkSegment(segmentOf(flipped))).toThrow(corrupt);
      expect(() => segmentOf(bytes.subarray(0, at))).toThrow(corrupt);
    }
  });

  test('is told apart from one of a newer format', () => {
    const newer = Buffer.from(bytes);
    const footer = newer.length - 20;
    newer.writeUInt32LE(3, footer + 8);
    newer.writeUInt32LE(crc32(newer.subarray(newer.readUInt32LE(footer), footer + 12)), footer + 12);
    expect(() => segmentOf(newer)).toThrow(
      expect.objectContaining({ code: 'NEWER_FORMAT', message: expect.stringContaining('Upgrade') }),
    );
  });
});

test(`sketches rule out no misspelling (CALLA_SEED=${SEED})`, () => {
  const random = seeded();
  const letters = [...'abcdefghijkéя🚀'];
  const word = () => random.list(random.pick([1, 3, 4, 5, 6, 30, 33]), () => random.pick(letters));
  const misspell = (chars) =>
    chars.toSpliced(random.below(chars.length), random.below(2), ...word().slice(0, random.below(2)));
  const sought = random.list(runs(40), word);
  const near = sought.flatMap((chars) => random.list(20, () => misspell(misspell(chars))));
  const words = [...near, ...random.list(9000, word)].map((chars) => chars.join(''));
  const { terms } = build(mapping, [{ id: 1, body: words.join(' ') }]).field('body');
  const all = termsOf(terms);
  for (const chars of sought) {
    const automaton = new LevenshteinAutomaton(chars.join(''), random.between(1, 2));
    expect(termsOf(terms, automaton)).toEqual(all.filter((term) => accepts(automaton, term)));
  }
});

test('a misspelling is found by letters that come late in a very long word', () => {
  const word = `${'a'.repeat(3000)}bcdefgh`;
  const { terms } = build(mapping, [{ id: 1, body: word }]).field('body');
  expect(termsOf(terms, new LevenshteinAutomaton(`${word}x`, 1))).toEqual([word]);
});

test('a search for misspellings can pause among terms that sketches cannot tell apart', () => {
  const words = Array.from({ length: 40_000 }, (_, n) => `01${n.toString(2).padStart(16, '0')}`);
  const { terms } = build(mapping, [{ id: 1, body: words.join(' ') }]).field('body');
  const automaton = new LevenshteinAutomaton(words.at(-1), 1);
  const stream = terms.stream(automaton);
  expect(stream.nextWithin(100)).toBeUndefined();
  expect(stream.tried).toBe(WINDOW);
  expect(termsOf(terms, automaton)).toEqual(words.filter((term) => accepts(automaton, term)));
});

test(`walks that take turns with one automaton stay right when it forgets its states (CALLA_SEED=${SEED})`, () => {
  const random = seeded();
  const lists = random.list(2, () => random.list(400, () => random.list(60, () => random.pick('ab')).join('')));
  const dictionaries = lists.map((tag) => build(mapping, [{ id: 'd', tag }]).field('tag').terms);
  const automaton = automatonOf({ type: 'wildcard', value: `*a${'?'.repeat(20)}` });
  const found = [];
  for (const all = new TermMerger(dictionaries, automaton); all.next(); ) found.push(all.holders[0].stream.term());
  expect(automaton.trim()).toBeGreaterThan(0);
  expect(found).toEqual(lists.flatMap((terms) => terms.filter((term) => term.at(-21) === 'a')).sort());
});
