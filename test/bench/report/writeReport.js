import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { markdownOf, tableOf } from './markdownOf.js';

function putBetweenMarkers(page, name, markdown) {
  const between = new RegExp(`(?<=<!-- ${name} -->\\n)[^]*(?=<!-- end of ${name} -->)`);
  writeFileSync(
    page,
    readFileSync(page, 'utf8').replace(between, () => `\n${markdown}\n\n`),
  );
}

/**
 * Puts the tables between the markers of `benchmarks.md` in `folder`. Relevance does not depend on the machine, so it
 * has markers of its own, and either it or the timings can be reported without the other.
 */
export function writeReport({ sections: { relevance, ...sections }, ...setup }, folder) {
  const page = join(folder, 'benchmarks.md');
  if (relevance !== undefined) putBetweenMarkers(page, 'relevance', tableOf(relevance.rows));
  if (Object.keys(sections).length > 0) putBetweenMarkers(page, 'results', markdownOf({ ...setup, sections }));
}
