import { parentPort } from 'node:worker_threads';
import { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import { AliasReader } from '../alias/AliasReader.js';
import { LocalReader } from '../local/LocalReader.js';
import { planSearch } from '../local/planSearch.js';
import { QueryStep } from '../local/QueryStep.js';
import { RestrictedReader } from '../restricted/RestrictedReader.js';
import type { ShardReader } from '../Shard.js';
import { runSearch } from '../search/runSearch.js';
import { Copies } from './Copies.js';
import type { Call, FromWorker, ReaderOutline, ToWorker } from './messages.js';
import { NO_SPREADING } from './spreadQuery.js';

const copies = new Copies();

const reply = (message: FromWorker): void => parentPort?.postMessage(message);

parentPort?.on('message', async (message: ToWorker) => {
  if ('forget' in message) return copies.forget(message.forget);
  const { number } = message;
  try {
    copies.learn(message.originals);
    reply({ number, result: await run(message) });
  } catch (error) {
    reply({
      number,
      error: error instanceof CallaError ? error.toJSON() : error instanceof Error ? error : new Error(String(error)),
    });
  }
});
reply('ready');

async function run({ job, timeoutMs, cancelFlag }: Call): Promise<unknown> {
  const deadline = new Deadline(timeoutMs, undefined, cancelFlag);
  deadline.check();
  if (job.kind === 'query') {
    const snapshot = await copies.snapshot(job.snapshot);
    const step = new QueryStep(snapshot, job.request, planSearch(snapshot, job.request, []), deadline, job.part);
    return step.run(job.statistics, job.page);
  }
  const reader = await readerOf(job.reader);
  const shard = { name: job.name, pin: () => reader };
  return runSearch({ ...shard, limits: job.limits, origin: shard }, job.request, deadline);
}

async function readerOf(outline: ReaderOutline): Promise<ShardReader> {
  switch (outline.kind) {
    case 'local':
      return new LocalReader(await copies.snapshot(outline.snapshot), NO_SPREADING);
    case 'alias':
      return new AliasReader({ name: outline.name }, await Promise.all(outline.members.map(readerOf)));
    case 'restricted':
      return new RestrictedReader(await readerOf(outline.inner), outline.filter);
  }
}
