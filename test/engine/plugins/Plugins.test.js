import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { loadPlugins } from '../../../engine/plugins/Plugins.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { fed } from '../analysis/support.js';
import { failure } from '../schema/support.js';

const fixture = (name) => new URL(`fixtures/${name}.js`, import.meta.url);
const plugins = await loadPlugins([relative('.', fileURLToPath(fixture('parts')))]);
const custom = (definition) => Mapping.of({ analyzers: { a: definition } }, { plugins }).analyzer('a');

it('remembers its modules by their URLs', () => {
  expect(plugins.specifiers).toEqual([fixture('parts').href]);
  expect([...plugins.aggregations.keys()]).toEqual(['mode']);
});

it('supplies analyzers, as functions or definitions', () => {
  const mapping = Mapping.of({}, { plugins });
  expect(fed(mapping.analyzer('letterByLetter'), 'aB')).toBe('a@0 B@1');
  expect(fed(mapping.analyzer('shouting'), 'Hi there')).toBe('hi!@0 there!@1');
  expect(fed(custom({ type: 'letterByLetter', filters: ['lowercase'] }), 'aB')).toBe('a@0 b@1');
});

it('supplies stages, with options and offsets', () => {
  const analyzer = custom({ charFilters: ['noDashes'], filters: [{ type: 'suffix', with: '?' }] });
  expect(analyzer.tokens('e-mail me')).toEqual([
    { term: 'email?', position: 0, start: 0, end: 6 },
    { term: 'me?', position: 1, start: 7, end: 9 },
  ]);
});

it('supplies similarities, for an index or a field', () => {
  const fields = { a: { type: 'text' }, b: { type: 'text', similarity: 'flat' } };
  const mapping = Mapping.of({ similarity: 'frequency', fields }, { plugins });
  expect(mapping.field('a').similarity({})(3, 10)).toBe(3);
  expect(mapping.field('b').similarity).toEqual({ k1: 1.2, b: 0 });
});

it('is not trusted with the order of tokens', () => {
  expect(failure(() => custom({ tokenizer: 'backwards' }).tokens('ab'))).toMatch(
    /^BAD_CONFIG .*"backwards".*never fall/,
  );
});

it.each([
  [{ analyzer: 'shouting' }, 'analyzer "shouting"'],
  [{ analyzers: { a: { filters: ['suffix'] } } }, 'filter "suffix"'],
  [{ analyzers: { a: { tokenizer: 'constructor' } } }, 'tokenizer "constructor"'],
  [{ analyzers: { a: { type: 'a' } } }, 'analyzer "a"'],
  [{ similarity: 'frequency' }, 'similarity "frequency"'],
])('is named when %j lacks it', (schema, part) => {
  expect(failure(() => Mapping.of(schema))).toContain(`MISSING_PLUGIN The ${part}`);
});

it.each([
  [['absent'], 'MISSING_PLUGIN', 'absent.js'],
  [['empty'], 'BAD_CONFIG', 'supplies nothing'],
  [['parts', 'clashing'], 'BAD_CONFIG', '"suffix"'],
])('refuses to load %j', async (names, code, hint) => {
  await expect(loadPlugins(names.map(fixture))).rejects.toMatchObject({ code, message: expect.stringContaining(hint) });
});
