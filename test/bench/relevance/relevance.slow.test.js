import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { indexOf } from '../../shards/indexes.js';
import { idsOf } from '../../shards/reading.js';
import { testFolder } from '../../support/folders.js';
import { runs, SEED } from '../../support/seed.js';
import { airports, films } from './catalogues.js';
import { meanNdcg, readJudged } from './judged.js';
import { knownItems, reciprocalRanks, summaryOfRanks } from './knownItems.js';

// So few queries of a kind vary with the seed, so its floor is below the benchmark's goal.
test.each([
  ['films', films, 0.97],
  ['airports', airports, 0.95],
])('q finds the known items among the %s', async (_, read, floor) => {
  const { docs, ...fields } = read();
  const index = await indexOf(docs);
  const queries = knownItems(docs, { ...fields, seed: SEED, each: runs(20) });
  const byKind = await reciprocalRanks(queries, async (q) => idsOf((await index.search({ q, fields: [] })).hits));
  const { overall, worst } = summaryOfRanks(byKind);
  const figures = `CALLA_SEED=${SEED} gives ${JSON.stringify(byKind)}`;
  expect(Object.keys(byKind).length, figures).toBeGreaterThanOrEqual(12);
  expect(overall, figures).toBeGreaterThanOrEqual(floor);
  expect(worst, figures).toBeGreaterThanOrEqual(0.75);
});

test('a kind’s figure is the mean reciprocal rank of the first right answer among ten', async () => {
  const ask = (kind, ...right) => ({ kind, q: '', right });
  const queries = [ask('near', 'a'), ask('near', 'd', 'b'), ask('far', 'd'), ask('far', 'k')];
  const byKind = await reciprocalRanks(queries, () => [...'abcdefghijk']);
  expect(summaryOfRanks(byKind)).toEqual({ overall: (0.75 + 0.125) / 2, worst: 0.125, worstKind: 'far' });
});

test('a collection in BEIR’s layout is measured by its judged questions', async () => {
  const folder = testFolder();
  mkdirSync(join(folder, 'qrels'));
  writeFileSync(join(folder, 'corpus.jsonl.gz'), gzipSync('{"_id":"a","title":"Oak","text":"A tree"}\n'));
  writeFileSync(join(folder, 'queries.jsonl'), '{"_id":"1","text":"judged"}\n{"_id":"2","text":"not judged"}\n');
  writeFileSync(join(folder, 'qrels/test.tsv'), 'query-id\tcorpus-id\tscore\n1\ta\t1\n1\tb\t2\n1\tc\t0\n');
  const { docs, questions } = readJudged(folder);
  expect(docs).toEqual([{ id: 'a', title: 'Oak', text: 'A tree' }]);
  expect(await meanNdcg(questions, () => ['b', 'a', 'c'])).toBe(1);
  expect(await meanNdcg(questions, () => ['c', 'x', 'a'])).toBeCloseTo(0.5 / (1 + 1 / Math.log2(3)));
  expect(() => readJudged(join(folder, 'qrels'))).toThrow('BEIR');
});
