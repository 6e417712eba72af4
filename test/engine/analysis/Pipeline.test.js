import { describe, expect, it } from 'vitest';
import { analyze } from '../../../engine/analysis/analyze.js';
import { BUILT_IN_ANALYZERS } from '../../../engine/analysis/builtInAnalyzers.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import { runs, SEED, seeded } from '../../support/seed.js';
import { analyzerOf, fed, placed, randomText } from './support.js';

const CUSTOM = [
  { charFilters: ['html'], filters: ['lowercase'] },
  { charFilters: [{ type: 'substitute', pattern: 'a*', replacement: '-' }, 'html'], tokenizer: 'word' },
  { tokenizer: 'paragraph', filters: ['foldAccents'] },
  { tokenizer: 'whitespace', filters: ['camelCase', 'lowercase', 'edgeNgrams'] },
  { tokenizer: 'letters', filters: [{ type: 'edgeNgrams', max: 4 }, 'camelCase', 'ngrams'] },
  { tokenizer: { type: 'regexp', pattern: '\\pL*' }, filters: [{ type: 'potentialBigrams', keepWords: true }] },
  { tokenizer: { type: 'regexp', pattern: '\\s*', gaps: true }, filters: [{ type: 'length', max: 9 }] },
];

it.each([...BUILT_IN_ANALYZERS.keys(), ...CUSTOM])('%j keeps the contract of an analyzer on any text', (definition) => {
  const analyzer = analyzerOf(definition);
  const random = seeded();
  let seen = 0;
  for (let run = 0; run < runs(150); run++) {
    const text = randomText(random);
    const replay = `CALLA_SEED=${SEED} ${JSON.stringify(text)}`;
    const tokens = analyzer.tokens(text);
    const broken = tokens.filter(
      ({ term, position, start, end }, i) =>
        !(term !== '' && term.isWellFormed() && position >= (tokens[i - 1]?.position ?? 0)) ||
        !(start >= 0 && start <= end && end <= text.length && text.toWellFormed().slice(start, end).isWellFormed()),
    );
    expect(broken, replay).toEqual([]);
    expect(fed(analyzer, text), replay).toBe(placed(tokens));
    seen += tokens.length;
  }
  expect(seen).toBeGreaterThan(0);
});

it.each(['standard', 'english', 'simple', 'whitespace'])('%s gives a long text the same tokens in runs', (name) => {
  const analyzer = analyzerOf(name);
  const random = seeded();
  const parts = random.list(runs(2000), () => randomText(random));
  const text = `${parts.join('')}${' '.repeat(40_000)}${'x'.repeat(40_000)} ${"3.14 C++ don't 𐐀a 京。都, 市 ".repeat(9000)}`;
  const spell = (tokens) => tokens.map(({ term, position, start, end }) => `${term} ${position} ${start} ${end}`);
  const inRuns = [...analyzer.runs(text)];
  expect(inRuns.length).toBeGreaterThan(10);
  expect(spell(inRuns.flat()), `CALLA_SEED=${SEED}`).toEqual(spell(analyzer.tokens(text)));
});

it('knows the language of its stems', () => {
  const stems = (definition) => analyzerOf(definition).stems?.name;
  expect(stems('german')).toBe('german');
  expect(stems({ type: 'french', charFilters: ['html'] })).toBe('french');
  expect(stems({ filters: ['lowercase', 'stem'] })).toBe('english');
  expect(stems('standard')).toBeUndefined();
});

it.each(['standard', 'keyword', 'letters', 'whitespace', 'paragraph', 'word', { type: 'regexp', pattern: '\\S+' }])(
  'the tokens of %j are the text between their offsets, in order',
  (tokenizer) => {
    // Later versions leave gaps, which the tests of the standard analyzer hold against this one.
    const analyzer = analyzerOf({ tokenizer }, { analysisVersion: 1 });
    const random = seeded();
    for (let run = 0; run < runs(500); run++) {
      const text = randomText(random).toWellFormed();
      const tokens = analyzer.tokens(text);
      const broken = tokens.filter(
        ({ term, position, start, end }, i) =>
          term !== text.slice(start, end) || position !== i || start < tokens[i - 1]?.end,
      );
      expect(broken, `CALLA_SEED=${SEED} ${JSON.stringify(text)}`).toEqual([]);
    }
  },
);

describe('analyze', () => {
  const mapping = Mapping.of({
    analyzers: { page: { type: 'english', charFilters: ['html'] } },
    fields: { body: { type: 'text', analyzer: 'page' }, tag: { type: 'keyword' }, price: { type: 'number' } },
    synonyms: ['cafe, bistro'],
  });

  it('shows each stage', () => {
    const { analyzer, stages, readings } = analyze(mapping, 'The <b>Cafés</b>', { field: 'body' });
    expect(analyzer).toBe('page');
    expect(stages.map(({ name, text, tokens }) => [name, text ?? placed(tokens)])).toEqual([
      ['html', 'The Cafés'],
      ['standard', 'The@0 Cafés@1'],
      ['lowercase', 'the@0 cafés@1'],
      ['foldAccents', 'the@0 cafes@1'],
      ['stop', 'cafes@1'],
      ['stem', 'cafe@1'],
    ]);
    expect(readings.map(placed)).toEqual(['cafe@1', 'bistro@1']);
  });

  it('takes a keyword whole, and refuses what it cannot analyse', () => {
    expect(placed(analyze(mapping, 'A b', { field: 'tag' }).tokens)).toBe('A b@0');
    expect(() => analyze(mapping, 'a', { field: 'price' })).toThrow('not analysed');
    expect(() => analyze(mapping, 'a', { field: 'bdoy' })).toThrow('Did you mean "body"?');
    expect(() => analyze(mapping, 'a', { analyzer: 'englsh' })).toThrow('Did you mean "english"?');
  });
});
