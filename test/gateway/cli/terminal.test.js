import stringWidth from 'string-width';
import { expect, onTestFinished, test, vi } from 'vitest';
import { variable } from '../../../gateway/cli/declare/flagValues.js';
import { complete } from '../../../gateway/cli/prompt/prompt.js';
import { drawHits } from '../../../gateway/cli/results/drawHits.js';
import { toCsv } from '../../../gateway/cli/results/exportHits.js';
import { drawCell } from '../../../gateway/cli/terminal/Cell.js';
import { columnsOf } from '../../../gateway/cli/terminal/columnsOf.js';
import { drawTable } from '../../../gateway/cli/terminal/drawTable.js';
import { runs, SEED, seeded } from '../../support/seed.js';

test('text takes the columns that Unicode gives it, with its tables or without', () => {
  const texts = Array.from({ length: 0x2100 }, (_, code) => `a${String.fromCharCode(code).repeat(2)}`);
  expect(texts.filter((text) => columnsOf(text) !== stringWidth(text))).toEqual([]);
});

test('a table of any text fits any width', () => {
  const random = seeded();
  const text = () =>
    random.list(random.below(30), () => random.pick(['a', ' ', '語', '👩‍🔧', 'e\u0301', '\n', '\x07'])).join('');
  for (let run = 0; run < runs(60); run++) {
    const cell = () =>
      random.chance(0.5) ? text() : [{ text: text() }, { text: text(), marked: true }, { text: text() }];
    const columns = random.list(random.between(1, 4), () => ({
      title: text(),
      cells: random.list(2, cell),
      alignRight: random.chance(0.3),
    }));
    const width = random.between(12, 90);
    for (const line of drawTable(columns, width)) {
      expect(stringWidth(line), `CALLA_SEED=${SEED}: ${line}`).toBeLessThanOrEqual(width);
      expect(line).not.toMatch(/[\n\v]/);
    }
  }
});

test('a long cell is cut around its match', () => {
  const spans = [
    { text: `${'far away '.repeat(500)}the quick ` },
    { text: 'fox', marked: true },
    { text: ' jumps over the dog' },
  ];
  expect(drawCell(spans, 24)).toMatchObject({
    text: expect.stringMatching(/^…the quick .*fox.* jumps ov…$/),
    width: 24,
  });
});

test('text that a spreadsheet would run gets an apostrophe, and numbers do not', () => {
  expect(toCsv(['=1+1', '+1', '-a', '@x', '\tx', ' =1', '＝1', 'a;=1', -1, '-1.5', 2n ** 60n, null])).toBe(
    `'=1+1,'+1,'-a,'@x,"'\tx",' =1,'＝1,"a;=1",-1,-1.5,1152921504606846976,`,
  );
});

test('completion quotes names, and never takes away what was typed', () => {
  const fields = ['Title', 'US Gross', 'World Gross'].map((name) => ({ name, type: 'text' }));
  expect(complete('a and tit', fields, [])).toEqual([['Title'], 'tit']);
  expect(complete('a sort by wor', fields, [])).toEqual([['"World Gross"'], 'wor']);
  expect(complete('gro', fields, [])).toEqual([['"US Gross"', '"World Gross"'], '"']);
  expect(complete('.f', fields, ['.fields', '.next'])).toEqual([['.fields'], '.f']);
});

test('a list given to --var keeps the digits of long integers', () => {
  expect(variable('ids=[9007199254740993, 1]')).toEqual({ ids: [9007199254740993n, 1] });
});

test('a column that repeats the id is the first to make room', () => {
  vi.stubEnv('COLUMNS', '80');
  onTestFinished(() => vi.unstubAllEnvs());
  const id = '/guides/tomatoes/#watering';
  const fields = { id, permalink: id, title: 'Tomatoes', content: 'Water evenly, or the fruit will split.' };
  const [header] = drawHits([{ id, index: 'site', score: 1, fields }], { named: [] });
  expect(header.match(/id|permalink|title|content/g)).toEqual(['id', 'title', 'content']);
});
