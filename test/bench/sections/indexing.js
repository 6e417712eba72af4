import { runJob } from '../jobs/runJob.js';
import { check, figure, ratio } from '../report/rows.js';

const MB = 2 ** 20;

async function* run(bench) {
  const versus = (label, ours, theirs, unit, atMost) => ratio(label, { ours, theirs, peer: 'Lucene', unit, atMost });
  const [ours, theirs] = [await bench.ourIndex('tenfold'), await bench.luceneIndex('tenfold')];
  yield versus('Indexing the tenfold corpus', ours.seconds, theirs.seconds, 's', 0.55);
  yield versus('Bytes on disk, tenfold corpus', ours.bytes / MB, theirs.bytes / MB, 'MB', 1.05);
  yield figure('Peak memory, indexing the tenfold corpus', ours.peakMb, 'MB', { atMost: 1000 });

  const small = await bench.ourIndex('small');
  const peer = 'Calla, small corpus';
  yield ratio('Growth of that memory', { ours: ours.peakMb, theirs: small.peakMb, peer, unit: 'MB' });
  yield ratio('Growth of the indexing time', { ours: ours.seconds, theirs: small.seconds, peer, unit: 's' });

  const [keywords, theirKeywords] = [await bench.ourIndex('keywords'), await bench.luceneIndex('keywords')];
  yield versus('Indexing a million documents of four keywords', keywords.seconds, theirKeywords.seconds, 's', 0.7);
  yield versus('Bytes on disk, keyword documents', keywords.bytes / MB, theirKeywords.bytes / MB, 'MB');
  yield check('Totals over the keyword documents, as by a scan', await runJob('searchKeywords', keywords));
}

export const indexing = { title: 'Indexing, beside Lucene', needs: ['dictionary', 'java'], run };
