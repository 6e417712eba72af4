import { describe, expect, it } from 'vitest';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { mapDocument } from '../../../engine/schema/mapDocument.js';
import { runs, SEED, seeded } from '../../support/seed.js';
import { failure, mapped } from './support.js';

const typed = (type, more) => ({ fields: { f: { type, ...more } } });

describe('dynamic fields', () => {
  it('are mapped by their first value', () => {
    const document = {
      id: '2024-01-01',
      s: 'a',
      n: 1,
      b: false,
      at: '2024-03-01T10:00Z',
      no: '2024-13-01',
      y: '2024',
      big: 2n ** 60n,
      place: { lat: 1, lon: 2, name: 'x' },
      o: { lat: '1' },
    };
    expect(mapped({}, document).types).toEqual({
      id: 'text',
      s: 'text',
      n: 'number',
      b: 'boolean',
      at: 'date',
      no: 'text',
      y: 'text',
      big: 'integer',
      place: 'geo',
      'place.name': 'text',
      'o.lat': 'text',
    });
    expect(mapped({}, document).stored).toEqual(document);
  });

  it('gather nested objects, lists and dotted keys into one field', () => {
    const { values } = mapped({}, { a: [{ b: 'x' }, { b: ['y', [1776]] }], other: 'o', 'a.b': 'z' });
    expect(values).toEqual({ 'a.b': ['x', 'y', '1776', 'z'], other: ['o'] });
  });

  it('are not made by null, "" or [], which are still stored', () => {
    const document = { a: null, b: '', c: [], d: {}, e: [null] };
    expect(mapped({}, document)).toMatchObject({ types: {}, values: {}, source: JSON.stringify(document) });
  });

  it('may have any name', () => {
    const json = '{"__proto__":{"constructor":"a"},"":"b","toJSON":"c","hasOwnProperty":1}';
    const schema = JSON.parse('{"id":"toString","fields":{"hidden":{"type":"text","stored":false}}}');
    const { values, source } = mapped(schema, { ...JSON.parse(json), hidden: 'x' });
    expect(Object.keys(values)).toEqual(['__proto__.constructor', '', 'toJSON', 'hasOwnProperty', 'hidden']);
    expect(source).toBe(json);
    const { mapping } = mapDocument(Mapping.of(), JSON.parse('{"__proto__":1}'));
    expect(Mapping.of(JSON.parse(JSON.stringify(mapping.schema))).field('__proto__').type).toBe('number');
  });

  it('leave the mapping that they grew from as it was', () => {
    const first = mapDocument(Mapping.of(), { a: 1 }).mapping;
    const left = mapDocument(first, { b: 'x' }).mapping;
    const right = mapDocument(first, { b: true, c: 1 }).mapping;
    expect([first, left, right].map(({ fields }) => fields.map(({ type }) => type).join())).toEqual([
      'number',
      'number,text',
      'number,boolean,number',
    ]);
    expect(first.field('b')).toBeUndefined();
    expect(mapDocument(left, { a: 2, b: 'y' }).mapping).toBe(left);
  });

  it('leave no trace when their document is refused', () => {
    const mapping = Mapping.of(typed('number'));
    expect(() => mapDocument(mapping, { fresh: 1, f: 'x' })).toThrow();
    expect(mapDocument(mapping, { fresh: 'x' }).mapping.field('fresh').type).toBe('text');
  });

  it('can be added one document at a time up to the limit', () => {
    let mapping = Mapping.of();
    for (let i = 0; i < 10_000; i++) mapping = mapDocument(mapping, { [`f${i}`]: i }).mapping;
    expect(mapping.fields).toHaveLength(10_000);
    expect(failure(() => mapDocument(mapping, { more: 1 }))).toMatch(/^LIMIT .*"more".*limits\.fields/);
  });
});

describe('a schema that is not dynamic', () => {
  const schema = { dynamic: false, fields: { 'm.city': { type: 'text' }, at: { type: 'geo' } } };

  it.each([[null], [''], [[]]])('takes a document whose one known field holds %j', (city) => {
    expect(mapped(schema, { m: { city }, other: 1 }).values).toEqual({});
  });

  it.each([[null], [[]], [{}]])('gives back %j in place of an object that holds a field', (m) => {
    expect(mapped(schema, { m, at: [1, 2], z: null }).stored).toEqual({ m, at: [1, 2] });
  });

  it('keeps only its fields and the id', () => {
    const at = { type: 'Point', coordinates: [1, 2] };
    const { values, stored } = mapped(schema, {
      id: 7,
      m: { city: 'Oslo', zip: 1 },
      x: [{ y: 1 }],
      z: null,
      at: { ...at, crs: 'x' },
    });
    expect(values).toEqual({ 'm.city': ['Oslo'], at: [[2, 1]] });
    expect(stored).toEqual({ id: 7, m: { city: 'Oslo' }, at });
  });

  it('refuses a document with none of them', () => {
    expect(failure(() => mapped(schema, { id: 'a', town: 'Oslo' }))).toMatch(
      /^BAD_DOCUMENT Document "a".*"town".*"m.city"/,
    );
  });
});

describe('ids', () => {
  it('are strings, from any field', () => {
    expect([mapped({}, { id: 0 }).id, mapped({}, { id: 2n ** 64n }).id]).toEqual(['0', '18446744073709551616']);
    expect(mapped({ id: 'meta.sku' }, { id: 'no', meta: { sku: 'a' } }).id).toBe('a');
  });

  it('may be numbers and strings in one index', () => {
    const { mapping } = mapDocument(Mapping.of(), { id: 1 });
    expect(mapDocument(mapping, { id: 'a' }).document.id).toBe('a');
  });

  it('are generated, rising, and not written into the document', () => {
    const documents = Array.from({ length: 100 }, () => mapped({}, { id: null }));
    const ids = documents.map(({ id }) => id);
    expect([...new Set(ids)].sort()).toEqual(ids);
    expect(documents[0].stored).toEqual({ id: null });
    expect(mapDocument(Mapping.of(), { a: 1 }, undefined, { id: 'kept' }).document.id).toBe('kept');
  });

  it.each([[true], [['a', 'b']], [{ a: 1 }], [2 ** 53], ['\ud800']])('cannot be %j', (id) => {
    expect(failure(() => mapped({}, { id }))).toMatch(/^BAD_DOCUMENT .*its id/);
  });
});

describe('stored, indexed and column', () => {
  it('are independent', () => {
    const fields = {
      a: { type: 'text', stored: false },
      b: { type: 'text', indexed: false },
      'c.d': { type: 'number', indexed: false, stored: false },
    };
    const { values, stored } = mapped({ fields }, { a: 'x', b: 'y', c: [{ d: 1, e: null }, { d: 2 }] });
    expect(values).toEqual({
      a: ['x'],
      'c.d': [
        [1, 0],
        [2, 0],
      ],
    });
    expect(stored).toEqual({ b: 'y', c: [{ e: null }] });
  });

  it('stores the given JSON only when all of it is to be stored', () => {
    const json = '{ "f": 1.0, "g": 2 }';
    const source = (schema) => mapDocument(Mapping.of(schema), JSON.parse(json), undefined, { json }).document.source;
    expect(source({})).toBe(json);
    expect(source({ ...typed('number'), dynamic: false, id: 'g' })).toBe(json);
    expect(source(typed('number', { stored: false }))).toBe('{"g":2}');
  });

  it('stores the same with and without the given JSON', () => {
    const mapping = Mapping.of(typed('text', { stored: false }));
    const random = seeded();
    const text = () => random.list(random.below(3), () => random.pick([...'ab é🚀,:{}$"\\\n\u2028'])).join('');
    const value = () => random.pick([text(), text(), null, 1.5, true, [text()], { [text()]: text() }]);
    for (let run = 0; run < runs(1000); run++) {
      const document = { f: text(), ...Object.fromEntries(random.list(random.below(3), (i) => [text() + i, value()])) };
      const json = JSON.stringify(document);
      const source = (options) => mapDocument(mapping, document, undefined, options).document.source;
      expect(source({ json }), `CALLA_SEED=${SEED} ${json}`).toBe(source());
    }
  });

  it('gives back a large integer as a bigint, and a Date as its string', () => {
    const schema = { fields: { n: { type: 'integer' }, k: { type: 'keyword' }, x: { type: 'number' } } };
    const { source, stored } = mapped(schema, {
      n: [5n, '9007199254740993'],
      k: 9007199254740993n,
      x: 10n ** 18n,
      at: new Date(0),
    });
    expect(source).toContain('"n":[5,"9007199254740993"]');
    expect(stored).toEqual({
      n: [5, 9007199254740993n],
      k: '9007199254740993',
      x: 1e18,
      at: '1970-01-01T00:00:00.000Z',
    });
  });

  it('indexes well-formed text, and stores what was written', () => {
    expect(mapped({}, { f: 'a\ud800' })).toMatchObject({ values: { f: ['a\ufffd'] }, stored: { f: 'a\ud800' } });
  });
});

describe('composite fields', () => {
  it('take every field but the excepted ones, points and other composites', () => {
    const fields = {
      all: { type: 'text', from: ['*'], except: ['id', 'secret'] },
      sums: { type: 'number', from: ['m.*'] },
    };
    const document = { id: 'a', title: 'Dune', m: { year: 1965, by: 'x' }, secret: { pin: 1 }, at: { lat: 1, lon: 2 } };
    const { values, stored } = mapped({ fields }, document);
    expect([values.all, values.sums]).toEqual([['Dune', '1965', 'x'], [[1965, 0]]]);
    expect(stored).toEqual(document);
  });

  it('make their sources known to a schema that is not dynamic', () => {
    const fields = { name: { type: 'text', from: ['first', 'last'] }, at: { type: 'geo', from: ['y', 'x'] } };
    const { values, stored } = mapped({ dynamic: false, fields }, { first: 'A', last: 'B', x: '2', y: 1, other: 0 });
    expect(values).toEqual({ name: ['A', 'B'], at: [[1, 2]] });
    expect(stored).toEqual({ first: 'A', last: 'B', x: '2', y: 1 });
  });

  it('make points of halves, or gather whole ones', () => {
    const points = (from, document) => mapped(typed('geo', { from }), document).values.f;
    expect(
      points(['s.y', 's.x'], {
        s: [
          { y: 1, x: 2 },
          { y: 3, x: 4 },
        ],
      }),
    ).toEqual([
      [1, 2],
      [3, 4],
    ]);
    expect(points(['y', 'x'], { y: 1, x: null })).toBeUndefined();
    expect(points(['home', 'work'], { home: [2, 1], work: '3,4' })).toEqual([
      [1, 2],
      [3, 4],
    ]);
    expect(failure(() => points(['y', 'x'], { y: 120, x: 2 }))).toMatch(/^BAD_DOCUMENT .*"y" of 120/);
  });
});

it('tells one point from a list of them', () => {
  expect(mapped(typed('geo'), { f: [[2, 1], '3,4', { lat: 5, lon: 6 }] }).values).toEqual({
    f: [
      [1, 2],
      [3, 4],
      [5, 6],
    ],
  });
});

describe('virtual fields', () => {
  const schema = typed('keyword', { constant: 'eu' });

  it('are in every document, also when it is put back', () => {
    const { values, stored } = mapped(schema, { a: 'x' });
    expect([values.f, stored]).toEqual([['eu'], { a: 'x', f: 'eu' }]);
    expect(mapped(schema, stored)).toMatchObject({ values, stored });
    expect(mapped(typed('number', { constant: 0, stored: false }), {})).toMatchObject({
      values: { f: [[0, 0]] },
      source: '{}',
    });
  });

  it('cannot be contradicted', () => {
    expect(failure(() => mapped(schema, { f: 'us' }))).toMatch(/^BAD_DOCUMENT .*"f" is "eu".*not "us"/);
  });
});

describe('refusals', () => {
  it('name the place, the field, the value and the remedy', () => {
    expect(failure(() => mapDocument(Mapping.of(typed('number')), { f: '12 EUR' }, () => 'books.csv line 412'))).toBe(
      'BAD_DOCUMENT books.csv line 412: "f" is a number field, and "12 EUR" is not a number. Correct the value, or declare "f" as a keyword in the schema.',
    );
  });

  it.each([
    ['number', '9007199254740993', 'as an integer'],
    ['integer', 1.5, 'as a number'],
    ['integer', 2 ** 60, 'a string or a bigint'],
    ['integer', 2n ** 63n, '64-bit'],
    ['boolean', 'yes', 'neither true nor false'],
    ['date', '03/04/2024', '"format"'],
    ['geo', { lat: 100, lon: 0 }, '±90'],
    ['number', { amount: 3 }, 'declare "f.amount"'],
    ['text', Number.NaN, 'NaN'],
    ['text', new Map([[1, 2]]), 'Map'],
    ['text', () => {}, 'a function'],
    ['date', new Date('x'), 'invalid Date'],
  ])('of a %s field given %s', (type, f, hint) => {
    const message = failure(() => mapped(typed(type), { id: 'a', f }));
    expect(message).toMatch(/^BAD_DOCUMENT Document "a": "f"/);
    expect(message).toContain(hint);
  });

  it.each([[null], ['text'], [[{}]], [new Map()]])('of %j as a document', (document) => {
    expect(failure(() => mapped({}, document))).toMatch(/^BAD_DOCUMENT .*not a JSON object/);
  });
});

describe('limits', () => {
  const nested = (depth) => (depth === 0 ? 1 : { a: nested(depth - 1) });

  it('on depth, which also stops a cycle', () => {
    const cycle = { list: [] };
    cycle.list.push(cycle, cycle);
    expect(Object.keys(mapped({}, nested(64)).values)).toHaveLength(1);
    for (const document of [nested(65), cycle])
      expect(failure(() => mapped({}, document))).toMatch(/^LIMIT .*documentDepth/);
  });

  it('on the exact bytes of the JSON, stored or not', () => {
    const document = { f: 'é\0'.repeat(20), n: [-Number.MAX_VALUE] };
    const bytes = Buffer.byteLength(JSON.stringify(document));
    const within = (documentBytes) =>
      failure(() => mapped(typed('text', { stored: false }), document, { limits: { documentBytes } }));
    expect(within(bytes)).toBe('no error');
    expect(within(bytes - 1)).toMatch(/^LIMIT .*documentBytes/);
  });

  it('on a small value that stands for a huge one', () => {
    let list = [0];
    for (let i = 0; i < 50; i++) list = [list, list];
    expect(failure(() => mapped({}, { list }, { limits: { documentBytes: 10_000 } }))).toMatch(/^LIMIT/);
  });
});
