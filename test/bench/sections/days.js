import { calla } from '../calla.js';
import { writeJsonLines } from '../corpus/jsonLines.js';
import { logDocuments } from '../corpus/logDocuments.js';
import { schemaFile } from '../corpus/schemas.js';
import { runJob } from '../jobs/runJob.js';
import { check, ratio } from '../report/rows.js';

async function* run(bench) {
  const [data, file] = [bench.scratch('days'), bench.scratch('days.jsonl')];
  writeJsonLines(file, logDocuments(bench.scaled(400)));
  calla(data, ['alias', 'logs', 'logs-{at:yyyy-MM-dd}', '--schema', schemaFile('log')]);
  calla(data, ['index', 'logs', file]);
  const { times, answers } = await runJob('timeLastHour', { data, timing: bench.timing });
  for (const [label, pair] of Object.entries(times)) {
    yield ratio(label, { ...pair, peer: 'Calla, the one index', unit: 'µs', atMost: 2 });
  }
  yield check('Answers exactly as when every day is asked', answers);
}

export const days = { title: 'An alias of 400 daily indexes', needs: [], run };
