import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chartOf } from './chartOf.js';
import { markdownOf } from './markdownOf.js';

const RESULTS = /(?<=<!-- results -->\n)[\s\S]*(?=<!-- end of results -->)/;

/** Puts the tables between the markers of `benchmarks.md` in `folder`, and the chart beside it. */
export function writeReport(results, folder) {
  const page = join(folder, 'benchmarks.md');
  writeFileSync(
    page,
    readFileSync(page, 'utf8').replace(RESULTS, () => `\n${markdownOf(results)}\n\n`),
  );
  writeFileSync(join(folder, 'benchmarks.svg'), chartOf(results));
}
