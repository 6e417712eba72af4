import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { inlineFiles, refuseFiles } from '../../../engine/schema/inlineFiles.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { mapDocument } from '../../../engine/schema/mapDocument.js';
import { testFolder } from '../../support/folders.js';
import { failure } from './support.js';

const field = (definition) => ({ fields: { f: definition } });
const filter = (definition) => ({ analyzers: { a: { filters: [definition] } } });
const defaults = (mapping) => mapping.defaultFields.map(({ field, boost }) => `${field.name}^${boost}`);

describe('a mapping', () => {
  it('fills in defaults', () => {
    const mapping = Mapping.of({
      similarity: { k1: 2 },
      fields: { t: { type: 'text', similarity: { b: 0 } }, k: { type: 'keyword' } },
    });
    expect(mapping.field('t')).toMatchObject({
      stored: true,
      indexed: true,
      column: false,
      similarity: { k1: 2, b: 0 },
    });
    expect(mapping.field('k').column).toBe(true);
    const dynamic = mapDocument(mapping, { d: 'x' }).mapping.field('d');
    expect(dynamic).toMatchObject({ column: true, similarity: { k1: 2, b: 0.75 } });
  });

  it('gives dynamic text the analyzer of the schema', () => {
    const { mapping } = mapDocument(Mapping.of({ analyzer: 'english' }), { d: 'x' });
    expect(mapping.field('d').analyzer.tokens('cats')[0].term).toBe('cat');
  });

  it('searches every text field but the id, or those named', () => {
    const document = { id: 'a', title: 'x', n: 1, 'a^2': 'y' };
    expect(defaults(mapDocument(Mapping.of(), document).mapping)).toEqual(['title^1', 'a^2^1']);
    const named = Mapping.of({ defaultFields: ['title^2.5', 'a^2', 'later'] });
    expect(defaults(mapDocument(named, document).mapping)).toEqual(['title^2.5', 'a^2^1']);
  });

  it('is made again from its schema, and shares nothing with the one it was given', () => {
    const given = { id: 'sku', ...field({ type: 'date', format: 'd/M/yyyy' }) };
    const { mapping } = mapDocument(Mapping.of(given), { s: 'x' });
    given.fields.f.type = 'text';
    const expected = {
      id: 'sku',
      fields: { f: { type: 'date', format: 'd/M/yyyy' }, s: { type: 'text', column: true } },
    };
    expect(Mapping.of(mapping.schema).schema).toEqual(expected);
  });

  it('lists the fields that a stored document cannot give back', () => {
    const fields = {
      a: { type: 'text', stored: false },
      all: { type: 'text', from: ['*'], stored: false },
      v: { type: 'keyword', constant: 'x', stored: false },
    };
    expect(Mapping.of({ fields }).unstoredFields.map(({ name }) => name)).toEqual(['a']);
  });
});

it.each([
  [[], 'schema must be an object'],
  [{ feilds: {} }, 'Did you mean "fields"?'],
  [field({ type: 'txt' }), 'Did you mean "text"?'],
  [field({ type: 'number', analyzer: 'english' }), 'schema.fields.f.analyzer is not a known key'],
  [field({ type: 'text', similarity: { b: 2 } }), 'schema.fields.f.similarity.b must be a number from 0 to 1'],
  [field({ type: 'date', format: 'dd/mm/yyyy' }), 'a day but no month'],
  [field({ type: 'date', format: 'YYYY-MM' }), 'unknown letters "YYYY"'],
  [field({ type: 'date', format: 'yyyy hh:mm' }), 'H counts to 24'],
  [field({ type: 'number', constant: 'x' }), 'schema.fields.f.constant is "x"'],
  [field({ type: 'text', from: ['f'] }), 'filled from the composite "f"'],
  [field({ type: 'text', except: ['a'] }), 'without "from"'],
  [field({ type: 'geo', from: ['*'] }), 'Name a latitude'],
  [{ id: 'f', ...field({ type: 'keyword', constant: 'x' }) }, 'is the id'],
  [{ dynamic: false, defaultFields: ['titel^2'], fields: { title: { type: 'text' } } }, 'Did you mean "title"?'],
  [
    { language: 'germen' },
    'schema.language is "germen", which is not a language that Calla knows. Did you mean "german"?',
  ],
  [{ language: 'xx' }, 'Use one of: arabic, armenian'],
  [{ synonyms: ['tv television'] }, 'schema.synonyms[0] is not a rule'],
  [filter({ type: 'stop', word: [] }), 'schema.analyzers.a.stop.word is not a known key. Did you mean "words"?'],
  [filter({ type: 'ngrams', min: 4, max: 2 }), 'above its max'],
  [filter({ type: 'stem', language: 'elvish' }), '"english"'],
  [filter({ type: 'substitute', pattern: '(?=a)', replacement: '' }), 'RE2'],
  [filter({ type: 'substitute', pattern: 'a', replacement: '$1' }), 'a group that the pattern lacks'],
  [filter({ type: 'stop', file: 'no-such-file.txt' }), 'no-such-file.txt'],
])('refuses the schema %j', (schema, hint) => {
  const message = failure(() => Mapping.of(schema));
  expect(message).toMatch(/^BAD_SCHEMA /);
  expect(message).toContain(hint);
});

describe('a file of stop words', () => {
  it.each([
    ['UTF-8', Buffer.from('\ufeff# colours\r\nrosé\r\n\r\n blue \r\n')],
    ['UTF-16', Buffer.from('\ufeffrosé\nblue', 'utf16le')],
    ['UTF-16BE without a mark', Buffer.from('rosé\nblue', 'utf16le').swap16()],
    ['Windows-1252', Buffer.from('rosé\rblue', 'latin1')],
    ['UTF-8 joined to Windows-1252', Buffer.concat([Buffer.from('rosé\n'), Buffer.from('# thé\nblue', 'latin1')])],
  ])('in %s becomes part of the schema', (_, bytes) => {
    const folder = testFolder();
    const file = join(folder, 'stop.txt');
    writeFileSync(file, bytes);
    const expected = filter({ type: 'stop', words: ['rosé', 'blue'] });
    expect(Mapping.of(filter({ type: 'stop', file })).schema.analyzers).toEqual(expected.analyzers);
    expect(inlineFiles(filter({ type: 'stop', file: 'stop.txt' }), folder)).toEqual(expected);
  });

  it('can be forbidden', () => {
    expect(failure(() => refuseFiles(filter({ type: 'stop', file: 'stop.txt' })))).toMatch(/^BAD_SCHEMA .*"words"/);
    expect(failure(() => refuseFiles(filter({ type: 'stop', words: [] })))).toBe('no error');
  });
});

describe('update', () => {
  const declared = Mapping.of({
    analyzers: { own: { filters: ['lowercase'] } },
    fields: { f: { type: 'text', analyzer: 'own' } },
  });
  const { mapping } = mapDocument(declared, { d: 'x' });
  const readings = (updated, name) =>
    updated
      .field(name)
      .analyzer.readings('tv')
      .map(([{ term }]) => term);

  it('adds fields, and changes default fields and similarity', () => {
    const updated = mapping.update({
      defaultFields: ['d^2'],
      fields: { n: { type: 'integer' }, d: { type: 'text', similarity: { b: 0 } } },
    });
    expect(updated.fields.map(({ name }) => name)).toEqual(['f', 'd', 'n']);
    expect(updated.field('d')).toMatchObject({ column: true, similarity: { b: 0 } });
    expect([defaults(updated), defaults(mapping)]).toEqual([['d^2'], ['f^1', 'd^1']]);
  });

  it('changes the language, which is otherwise that of the analyzer', () => {
    const spanish = Mapping.of({ analyzer: 'spanish' });
    const all = [mapping, mapping.update({ language: 'german' }), spanish, spanish.update({ language: 'catalan' })];
    expect(all.map(({ language }) => language.name)).toEqual(['english', 'german', 'spanish', 'catalan']);
  });

  it('changes synonyms, for the index or for one analyzer', () => {
    expect(readings(mapping.update({ synonyms: ['tv, telly'] }), 'd')).toEqual(['tv', 'telly']);
    const filters = ['lowercase', { type: 'synonyms', synonyms: ['tv, box'] }];
    const updated = mapping.update({ analyzers: { own: { filters } } });
    expect([readings(updated, 'f'), readings(updated, 'd')]).toEqual([['tv', 'box'], ['tv']]);
  });

  it.each([
    [{ id: 'sku' }, 'the id field'],
    [field({ type: 'keyword' }), '"type" of the field "f"'],
    [field({ type: 'text', stored: false }), '"stored"'],
    [{ analyzer: 'english' }, '"analyzer" of the field "d"'],
    [{ analyzers: { own: { filters: ['stem'] } } }, '"analyzer" of the field "f"'],
    [{ fields: { all: { type: 'text', from: ['*'] } } }, 'composite'],
    [{ fields: { v: { type: 'keyword', constant: 'x' } } }, 'virtual'],
  ])('refuses %j, which needs reindexing', (changes, hint) => {
    const message = failure(() => mapping.update(changes));
    expect(message).toMatch(changes.id ? /^BAD_SCHEMA .*--replace/ : /^BAD_SCHEMA .*calla reindex/);
    expect(message).toContain(hint);
  });
});
