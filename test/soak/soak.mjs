import { fstatSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { checkIndex } from '#dist/gateway/library.js';
import { Workload } from './Workload.js';

const SAMPLES = 12;

const [folder, seconds] = process.argv.slice(2);
const megabytes = (bytes) => Math.round(bytes / 2 ** 20 / 0.1) / 10;
const handles = () => readdirSync('/dev/fd').map(Number);

function isOpenFile(handle) {
  try {
    return fstatSync(handle).isFile();
  } catch {
    // The handle that listed the others has been closed.
    return false;
  }
}

/** Measures with the index still open, once its readers, merges and cursors have ended. */
async function sample(workload) {
  const { index, steps } = workload;
  await workload.closeReaders(0);
  await index.flush();
  await index.whenMerged();
  await setTimeout(100);
  globalThis.gc();
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  const sizes = readdirSync(folder).map((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0);
  return {
    steps,
    heapMb: megabytes(heapUsed),
    buffersMb: megabytes(arrayBuffers),
    residentMb: megabytes(rss),
    handles: handles().length,
    files: sizes.length,
    diskMb: megabytes(sizes.reduce((sum, size) => sum + size)),
  };
}

const workload = new Workload(folder);
await workload.open();
await workload.fill();
const samples = [];
while (samples.length < SAMPLES) {
  for (const end = Date.now() + (seconds * 1000) / SAMPLES; Date.now() < end; ) await workload.step();
  samples.push(await sample(workload));
}
await workload.verify();
await workload.close();
await workload.open();
await workload.verify();
await workload.close();
const { problems } = await checkIndex(folder);

console.log(JSON.stringify({ samples, problems, filesLeftOpen: handles().filter(isOpenFile).length }));
