import { runJob } from '../jobs/runJob.js';
import { check, figure, guard, ratio } from '../report/rows.js';

/** Linear growth gives 10 and quadratic growth 100. The slack is for caches that the larger input outgrows. */
const IN_STEP = 20;

async function* run(bench) {
  const { inputs, refusals } = await runJob('timeInputSizes', { rounds: bench.timing.rounds });
  for (const { label, usual, tenfold } of inputs) {
    yield guard(
      ratio(label, { ours: tenfold, theirs: usual, peer: 'Calla, a tenth of it', unit: 'ms', atMost: IN_STEP }),
    );
  }
  yield figure('The slowest refusal of an input past its limit', Math.max(...refusals.map(({ ms }) => ms)), 'ms');
  const wrong = refusals.filter(({ code }) => code !== 'LIMIT').map(({ label, code }) => `${label}: ${code}`);
  yield check('Inputs past their limits refused with LIMIT', { compared: refusals.length, wrong });
}

export const growth = { title: 'Ten times the input', needs: [], run };
