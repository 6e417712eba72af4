// Freezes, and then kills, one node of a real two-node cluster while it is searched and written. It exits with 1 if
// any answer was silently short, any search outlived its deadline, or any acknowledged write was lost.
// Run it after a build, with OPENSEARCH_PREFIX set: node test/shards/opensearch/loseNode.mjs
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { createAlias, openIndex, openSearchIndex } from '#dist/gateway/library.js';
import { startCluster } from '../../support/opensearch.js';
import { BOOK_SCHEMA, books } from '../remote/answers.js';

const [FAR, NEAR] = [2000, 50];
const TIMEOUT_MS = 3000;
/** A search that waited for the frozen node would take half a minute. */
const LATE_MS = TIMEOUT_MS + 3000;

const nodes = await startCluster(2);
const [steady, victim] = nodes;
const urls = nodes.map(({ url }) => url);
const member = (name, replicas) => openSearchIndex({ name, urls, schema: BOOK_SCHEMA, shards: 4, replicas });
const members = [member('replicated', 1), member('unreplicated', 0)];
const written = member('written', 1);
const acknowledged = [];
const near = await openIndex(undefined, { schema: BOOK_SCHEMA });

/** `whole`, `flagged` or `error`. Anything else throws. */
async function outcomeOf(far, allowPartial) {
  const started = performance.now();
  const request = { lql: 'sea facet genre', timeoutMs: TIMEOUT_MS, allowPartial };
  const result = await createAlias([far, near])
    .search(request)
    .catch((error) => error);
  assert.ok(performance.now() - started < LATE_MS, 'a search outlived its deadline');
  if (result instanceof Error) {
    // On a busy machine, the time that allowPartial keeps back for the other members can run out too.
    const isNamed = result.code === 'SHARD_FAILED' && result.message.includes(`"${far.name}"`);
    assert.ok(allowPartial ? /^(TIMEOUT|SHARD_FAILED)$/.test(result.code) : isNamed, result.stack);
    return 'error';
  }
  const expected = result.shards.failed > 0 ? NEAR : FAR + NEAR;
  const counted = result.aggregations.genre.buckets.reduce((sum, { count }) => sum + count, 0);
  assert.deepEqual([result.total, counted], [expected, expected], 'an answer was silently short');
  return result.shards.failed > 0 ? 'flagged' : 'whole';
}

/** Searches without a pause. Once the outcomes are `from`, it sends the signal, and goes on until they are `to`. */
async function phase(title, from, signal, to) {
  const rows = members.flatMap((far) =>
    [false, true].map((allowPartial) => ({ far, allowPartial, whole: 0, flagged: 0, error: 0 })),
  );
  let running = true;
  const searching = rows.map(async (row) => {
    while (running) {
      row.last = await outcomeOf(row.far, row.allowPartial);
      row[row.last]++;
      await sleep(20);
    }
  });
  const writing = (async () => {
    for (let n = 0; running; n++, await sleep(200)) {
      const id = `${title} ${n}`;
      await written.put({ id }).then(
        () => acknowledged.push(id),
        () => {},
      );
    }
  })();
  const until = async (holds) => {
    const outcomes = () => rows.map(({ last }) => last);
    for (const end = Date.now() + 120_000; !holds(outcomes()); await sleep(100)) {
      assert.ok(Date.now() < end, `${title}: the outcomes stayed ${outcomes()}`);
    }
  };
  const directing = (async () => {
    await until(from);
    process.kill(victim.pid, signal);
    await sleep(2 * LATE_MS);
    await until(to);
  })();
  await Promise.race([directing, ...searching]).finally(() => {
    running = false;
  });
  await Promise.all(searching);
  console.log(title);
  console.table(rows.map(({ far, last: _, ...counts }) => ({ index: far.name, ...counts })));
  return { writing };
}

const replicaServes = (outcomes) => String(outcomes) === 'whole,whole,error,flagged';
const allServe = (outcomes) => outcomes.every((outcome) => outcome === 'whole');
const untilGreen = async () =>
  assert.ok((await fetch(`${steady.url}/_cluster/health?wait_for_status=green&timeout=120s`)).ok);

try {
  await near.put(books(NEAR, FAR));
  for (const far of [...members, written]) await far.put(far === written ? [] : books(FAR));
  await untilGreen();
  const phases = [await phase('frozen', allServe, 'SIGSTOP', replicaServes)];
  phases.push(await phase('thawed', replicaServes, 'SIGCONT', allServe));
  await untilGreen();
  phases.push(await phase('killed', allServe, 'SIGKILL', replicaServes));
  await Promise.all(phases.map(({ writing }) => writing));
  assert.ok((await written.getMany(acknowledged)).every(Boolean), 'an acknowledged write was lost');
  console.log(`No answer was silently short, and all ${acknowledged.length} acknowledged writes are there.`);
} finally {
  await Promise.all(nodes.map((node) => node.stop()));
  await Promise.all([...members, written].map((far) => far.close()));
}
