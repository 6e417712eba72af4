import { isDeepStrictEqual } from 'node:util';
import { compareAnswers, sameCounts } from '../answers.js';
import { mean } from '../averages.js';
import { readJsonLines } from '../corpus/jsonLines.js';
import { readSchema } from '../corpus/schemas.js';
import { runJob } from '../jobs/runJob.js';
import { check, figure } from '../report/rows.js';

const sameHits = (a, b) => isDeepStrictEqual(a.ids, b.ids);

async function* run(bench) {
  const files = await bench.files();
  const schema = readSchema('dictionary');
  const member = { name: 'second-half', urls: [(await bench.openSearch()).url], schema, shards: 1, replicas: 0 };
  await runJob('loadOpenSearchMember', { file: files.secondHalf, member });
  const { path } = await bench.ourIndex('firstHalf');
  const members = [
    { kind: 'local', path },
    { kind: 'openSearch', ...member },
  ];
  const { answers, medianMs } = await runJob('searchAlias', { members, tasks: files.tasks });

  const [tasks, whole] = [readJsonLines(files.tasks), await bench.answers('small')];
  const compare = (options) => compareAnswers(tasks, answers, whole, options);
  yield check('Totals and facet counts as one index’s', compare({ agree: sameCounts }));
  yield check('Pages sorted by a field as one index’s', compare({ agree: sameHits, only: ({ op }) => op === 'sort' }));

  const scored = tasks.flatMap(({ op }, i) => (op === 'sort' || whole[i].total === 0 ? [] : [[answers[i], whole[i]]]));
  const percent = (share) => 100 * mean(scored.map(([ours, theirs]) => Number(share(ours, theirs))));
  const overlap = (ours, theirs) => ours.ids.filter((id) => theirs.ids.includes(id)).length / theirs.ids.length;
  yield figure('Top tens by score equal to one index’s, in order', percent(sameHits), '%');
  yield figure('Hits in common with one index’s top ten', percent(overlap), '%');
  yield figure('Median search', medianMs, 'ms');
}

export const mixed = { title: 'Half local and half in OpenSearch, small corpus', needs: ['dictionary', 'java'], run };
