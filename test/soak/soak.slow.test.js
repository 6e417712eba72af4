import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { runCapped } from '../limits/runCapped.js';
import { testFolder } from '../support/folders.js';
import { runs, SEED } from '../support/seed.js';

const SOAK = fileURLToPath(new URL('soak.mjs', import.meta.url));
const SECONDS = runs(12);
const timeout = (SECONDS + 60) * 1000;

/** How far the least of the last samples may be above the most of the early ones. A leak raises even the least. */
const SLACK = { heapMb: 4, buffersMb: 8, residentMb: 100, handles: 20, files: 20, diskMb: 4 };

test(`mixed use leaks and loses nothing (CALLA_SEED=${SEED})`, { timeout: timeout + 5000 }, async () => {
  const args = ['--expose-gc', SOAK, testFolder(), SECONDS];
  const { status, stdout, stderr } = await runCapped(args, { heapMb: 128, timeout });
  expect(status, stderr.slice(0, 2000)).toBe(0);
  const { samples, problems, filesLeftOpen } = JSON.parse(stdout);
  console.table(samples);

  expect(problems).toEqual([]);
  expect(filesLeftOpen).toBe(0);
  for (const [name, slack] of Object.entries(SLACK)) {
    const values = samples.map((sample) => sample[name]);
    expect(Math.min(...values.slice(-3)), name).toBeLessThan(Math.max(...values.slice(1, 4)) + slack);
  }
});
