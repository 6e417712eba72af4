import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Argument, program } from 'commander';
import { Bench } from './Bench.js';
import { describeSetup } from './describeSetup.js';
import { printRow } from './report/printRow.js';
import { holds } from './report/rows.js';
import { writeReport } from './report/writeReport.js';
import { missingFor } from './requirements.js';
import { days } from './sections/days.js';
import { filters } from './sections/filters.js';
import { growth } from './sections/growth.js';
import { http } from './sections/http.js';
import { indexing } from './sections/indexing.js';
import { large } from './sections/large.js';
import { libraries } from './sections/libraries.js';
import { lucene } from './sections/lucene.js';
import { mixed } from './sections/mixed.js';
import { relevance } from './sections/relevance.js';
import { remote } from './sections/remote.js';
import { shards } from './sections/shards.js';
import { start } from './sections/start.js';
import { stats } from './sections/stats.js';
import { typing } from './sections/typing.js';
import { updates } from './sections/updates.js';
import { variants } from './sections/variants.js';
import { million, vectors } from './sections/vectors.js';
import { web } from './sections/web.js';

/** A section has a `title`, the requirements that it `needs`, and `run(bench)`, which yields rows. */
const SECTIONS = {
  lucene,
  web,
  start,
  indexing,
  updates,
  shards,
  days,
  remote,
  filters,
  variants,
  libraries,
  growth,
  http,
  typing,
  stats,
  mixed,
  large,
  vectors,
  million,
  relevance,
};

// Every timed query is repeated, and must be worked out each time. Only the jobs of `filters` turn the cache on.
process.env.CALLA_FILTER_CACHE_MB = '0';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

function readResults(file) {
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : { sections: {} };
}

/** Runs a section, and replaces its rows in the results file. A missed goal is no failure; a wrong answer is. */
async function runSection(name, bench, file, options) {
  const { title, run } = SECTIONS[name];
  const began = performance.now();
  console.log(`\n${title} (${name})`);
  const rows = [];
  for await (const row of run(bench)) {
    printRow(row, options.tasks);
    rows.push(row);
    if (row.kind === 'check' && !holds(row)) process.exitCode = 1;
  }
  console.log(`Took ${Math.round((performance.now() - began) / 1000)} s.`);
  const all = { ...readResults(file).sections, [name]: { title, rows } };
  const sections = Object.fromEntries(Object.keys(SECTIONS).map((key) => [key, all[key]]));
  writeFileSync(file, JSON.stringify({ ...(await describeSetup()), sections }, null, 1));
}

async function runSections(names, folder, file, options) {
  const missing = missingFor(names.map((name) => SECTIONS[name]));
  if (missing.length > 0) program.error(missing.join('\n\n'));
  const bench = new Bench(folder, options);
  try {
    for (const name of names) await runSection(name, bench, file, options);
  } finally {
    await bench.close();
  }
  console.log(`\nThe results are in ${file}.`);
}

program
  .name('npm run bench --')
  .description('Runs Calla and its peers one after the other, checks their answers, and prints the ratios.')
  .addArgument(new Argument('[sections...]', 'default: all but large and million').choices(Object.keys(SECTIONS)))
  .option('--quick', 'use a fiftieth of the data and no warm-up, to see that everything runs and agrees')
  .option('--reuse', 'keep the indexes of an earlier run, and the times that it took to build them')
  .option('--tasks', 'print the times of each task')
  .option('--judged <folders...>', 'collections in BEIR’s layout, for judged questions and real vectors')
  .option('--report', 'measure nothing; write the latest results of each section into docs/benchmarks.md')
  .action(async (named, options) => {
    const folder = pathOf(options.quick ? 'out/quick' : 'out');
    const file = join(folder, 'results.json');
    if (options.report) {
      if (options.quick || !existsSync(file)) program.error('A report needs the results of a run at full size.');
      return writeReport(readResults(file), pathOf('../../docs'));
    }
    const canRun = (name) => options.judged !== undefined || !SECTIONS[name].needsJudged;
    if (!named.every(canRun)) program.error('Vectors are made from the texts of collections. Name some with --judged.');
    const usual = Object.keys(SECTIONS).filter((name) => !['large', 'million'].includes(name) && canRun(name));
    await runSections(named.length > 0 ? named : usual, folder, file, options);
  });

await program.parseAsync();
