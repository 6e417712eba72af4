import { runJob } from '../jobs/runJob.js';
import { check, ratio } from '../report/rows.js';

async function* run(bench) {
  const job = { path: bench.scratch('variants'), count: bench.scaled(100_000), timing: bench.timing };
  const { times, totals } = await runJob('timeVariants', job);
  for (const [label, pair] of Object.entries(times)) {
    yield ratio(label, { ...pair, peer: 'Calla, flat', unit: 'µs', atMost: 3 });
  }
  yield check('Totals as a scan of the products gives them', totals);
}

export const variants = { title: 'One variant of 100,000 products, beside the flat condition', needs: [], run };
