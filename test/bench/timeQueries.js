/** Runs every query once, so that none is timed back to back with itself. Gives microseconds. */
export async function timePass(run, queries) {
  const times = [];
  for (const query of queries) {
    const start = performance.now();
    await run(query);
    times.push((performance.now() - start) * 1000);
  }
  return times;
}

/** For each list of queries, each query's best time of `rounds`, after a warm-up on all of them. */
export async function timeQueries(run, lists, { warmupSeconds, rounds }) {
  const warmUntil = performance.now() + warmupSeconds * 1000;
  do {
    for (const queries of lists) await timePass(run, queries);
  } while (performance.now() < warmUntil);

  const best = lists.map((queries) => queries.map(() => Number.POSITIVE_INFINITY));
  for (let round = 0; round < rounds; round++) {
    for (const [n, queries] of lists.entries()) {
      best[n] = (await timePass(run, queries)).map((time, i) => Math.min(time, best[n][i]));
    }
  }
  return best;
}
