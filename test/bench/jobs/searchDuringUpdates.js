import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises';
import { openIndex } from '#dist/gateway/library.js';
import { median } from '../averages.js';
import { batchesOf, readJsonLines } from '../corpus/jsonLines.js';
import { requestOf } from '../requestOf.js';

const BATCH = 100;

/** The median microseconds of whole passes over `requests`, for as long as `goOn()`. Writes run between searches. */
async function medianSearch(index, requests, goOn) {
  const times = [];
  do {
    for (const request of requests) {
      await turn();
      const start = performance.now();
      await index.search(request);
      times.push((performance.now() - start) * 1000);
    }
  } while (goOn());
  return median(times);
}

function forMs(ms) {
  const end = performance.now() + ms;
  return () => performance.now() < end;
}

/** Searches an index while it is quiet, then while the same thread replaces `perSecond` documents, durably. */
export async function searchDuringUpdates({ path, file, tasks, timing, perSecond, ms }) {
  const requests = readJsonLines(tasks).map((task) => ({ ...requestOf(task), fields: [], count: false }));
  const { value: documents } = await batchesOf(file, BATCH * 100, 5).next();
  const index = await openIndex(path);
  await medianSearch(index, requests, forMs(timing.warmupSeconds * 500));
  const quiet = await medianSearch(index, requests, forMs(ms / 2));

  const start = performance.now();
  let [written, searching] = [0, true];
  const write = async () => {
    for (; searching; written += BATCH) {
      await index.put(documents.slice(written % documents.length).slice(0, BATCH));
      await sleep(Math.max(0, start + ((written + BATCH) / perSecond) * 1000 - performance.now()));
    }
  };
  const search = () =>
    medianSearch(index, requests, forMs(ms)).finally(() => {
      searching = false;
    });
  const [busy] = await Promise.all([search(), write()]);
  const achieved = (written / (performance.now() - start)) * 1000;
  await index.close();
  return { quiet, busy, achieved };
}
