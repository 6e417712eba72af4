import { runJob } from '../jobs/runJob.js';
import { check, figure } from '../report/rows.js';

async function* run(bench) {
  const index = await bench.ourIndex('large', 100);
  yield figure('Indexing', index.seconds, 's');
  yield figure('Peak memory, indexing', index.peakMb, 'MB');
  yield figure('Bytes on disk', index.bytes / 2 ** 20, 'MB');
  const searched = await runJob('searchKeywords', index);
  for (const [lql, ms] of Object.entries(searched.times)) yield figure(`\`${lql}\``, ms, 'ms');
  yield figure('Peak memory, searching', searched.searchPeakMb, 'MB');
  yield check('Totals, as by a scan', searched);
}

export const large = { title: 'Ten million keyword documents on 100 shards', needs: [], run };
