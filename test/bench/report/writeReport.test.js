import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { testFolder } from '../../support/folders.js';
import { check, figure, guard, ratio, score, taskRatio } from './rows.js';
import { writeReport } from './writeReport.js';

const resultsOf = (...rows) => ({
  machine: '2 cores',
  versions: { Node: '20' },
  sections: { one: { title: 'One', rows } },
});

test('a report replaces the last one in the page, and shows what was missed', () => {
  const folder = testFolder();
  copyFileSync(new URL('../../../docs/benchmarks.md', import.meta.url), join(folder, 'benchmarks.md'));
  const times = { ours: { Term: 1, And: 4 }, theirs: { Term: 4, And: 4 } };

  writeReport(resultsOf(figure('Stale', 1, 's', { atMost: 2 })), folder);
  const rows = [
    taskRatio('Search', { ...times, peer: 'Lucene', atMost: 0.7 }),
    ratio('Bytes & files', { ours: 1200, theirs: 1000, peer: 'Lucene', unit: 'MB', atMost: 1.1 }),
    check('Answers', { compared: 5, wrong: ['one'] }),
    check('Right answers', { compared: 1000, wrong: [] }),
    figure('Aimless', 1, 's'),
    guard(figure('Held guard', 1, 's', { atMost: 2 })),
    guard(figure('Broken guard', 3, 's', { atMost: 2 })),
  ];
  writeReport(resultsOf(...rows), folder);

  const page = readFileSync(join(folder, 'benchmarks.md'), 'utf8');
  expect(page).not.toMatch(/Stale|Right answers|Aimless|Held guard/);
  expect(page).toContain('| Search | 2 µs | 4 µs, Lucene | 0.50 | ≤ 0.7 | met |');
  expect(page).toContain('| Bytes & files | 1,200 MB | 1,000 MB, Lucene | 1.20 | ≤ 1.1 | MISSED |');
  expect(page).toContain('| Answers | 4 of 5 |  |  | all | WRONG |');
  expect(page).toContain('| Broken guard | 3 s |  |  | ≤ 2 | MISSED |');
  expect(page).toContain('Answers checked: 1,005; wrong: 1.');
  expect(page).toContain('## Method');
});

test('relevance is reported by itself, and leaves the timings as they were', () => {
  const folder = testFolder();
  const page = join(folder, 'benchmarks.md');
  copyFileSync(new URL('../../../docs/benchmarks.md', import.meta.url), page);
  const timings = () => readFileSync(page, 'utf8').split('<!-- end of results -->')[0];
  const before = timings();

  const rows = [score('Films', { ours: 0.96, theirs: 0.8, peer: 'Meilisearch', atLeast: 0.97 })];
  writeReport({ sections: { relevance: { rows } } }, folder);

  expect(readFileSync(page, 'utf8')).toContain('| Films | 0.960 | 0.800, Meilisearch | 1.20 | ≥ 0.97 | MISSED |');
  expect(timings()).toBe(before);
});
