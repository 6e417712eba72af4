import { RequestMemory } from '../../engine/memory/RequestMemory.js';
import { SearchMemory } from '../../engine/memory/SearchMemory.js';
import { Deadline } from '../../engine/search/Deadline.js';
import { runInSlices } from '../../engine/search/runInSlices.js';
import { compileRequest } from '../../grammar/compileRequest.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import { serveTasks } from '../../store/threads/serveTasks.js';
import { AliasReader } from '../alias/AliasReader.js';
import { Roster } from '../alias/Roster.js';
import { LocalReader } from '../local/LocalReader.js';
import { planSearch } from '../local/planSearch.js';
import { QueryStep } from '../local/QueryStep.js';
import type { QueryJob } from '../local/spreadQuery.js';
import { isLarge, PIECE_BYTES } from '../pieces.js';
import { HidingReader } from '../restricted/HidingReader.js';
import { RestrictedReader } from '../restricted/RestrictedReader.js';
import type { ReaderRecipe, ShardReader } from '../Shard.js';
import { asRequest, cursorOf, prepareSearch } from '../search/prepareSearch.js';
import { runPrepared } from '../search/runPrepared.js';
import type { CompileJob, SearchJob } from '../search/runSearch.js';
import { pack } from '../threads/parcel.js';
import type { Delivery, SearchTask } from '../threads/runOnThread.js';
import { wholeLimits } from '../threads/sparse.js';
import { recordSpans, type SpanRecord } from '../tracing.js';
import { Copies } from './Copies.js';

type Job = QueryJob | SearchJob | CompileJob;

const copies = new Copies();

serveTasks(deliver, (delivery) => (delivery !== undefined && 'buffers' in delivery ? delivery.buffers : []));

async function deliver(task: SearchTask<Job>): Promise<Delivery<unknown> | undefined> {
  if ('forget' in task) return void (await copies.forget(task.forget));
  copies.learn(task.originals);
  const { loan } = task;
  const memory = new SearchMemory(loan && new RequestMemory(loan.limit, loan));
  const deadline = new Deadline(task.timeoutMs, undefined, task.cancelFlag, memory);
  deadline.check();
  const snapshots: SearchedSnapshot[] = [];
  // One by one, so that a failure leaves no copy being made of a file that the main thread may then close.
  for (const id of task.snapshots) snapshots.push(await copies.snapshot(id));
  try {
    const spans: SpanRecord[] = [];
    const work = (): unknown => perform(task.job, snapshots, deadline);
    const result = await (task.isTraced ? recordSpans(spans, work) : work());
    const { working, kept } = memory;
    if (working + kept <= PIECE_BYTES || !isLarge(result)) return { result, working, kept, spans };
    const buffers: ArrayBuffer[] = [];
    return { parcel: await runInSlices(pack(result, buffers), deadline), buffers, working, kept, spans };
  } finally {
    memory.request?.leave();
  }
}

function perform(job: Job, snapshots: readonly SearchedSnapshot[], deadline: Deadline): unknown {
  switch (job.kind) {
    case 'compile':
      return compileRequest(job.request, { limits: job.limits, hasField: (field) => job.fields.has(field) });
    case 'query': {
      const planned = planSearch(snapshots[0], job.request, []);
      return new QueryStep(snapshots[0], job.request, planned, deadline, job.part).run(job.statistics, job.page);
    }
    case 'search': {
      const reader = readerOf(job.recipe, snapshots);
      const started = performance.now();
      const request = asRequest(job.request);
      const target = { name: job.name, limits: wholeLimits(job.limits) };
      const prepared = prepareSearch(target, reader, request, cursorOf(request), job.compilation);
      return runPrepared(reader, prepared, deadline, started);
    }
  }
}

function readerOf(recipe: ReaderRecipe, snapshots: readonly SearchedSnapshot[]): ShardReader {
  const inner = (part: ReaderRecipe): ShardReader => readerOf(part, snapshots);
  switch (recipe.kind) {
    case 'local':
      return new LocalReader(snapshots[recipe.snapshot]);
    case 'alias':
      return new AliasReader({ name: recipe.name }, new Roster(recipe.members.map(inner)));
    case 'restricted':
      return new RestrictedReader(inner(recipe.inner), recipe.filter);
    case 'hiding':
      return new HidingReader(inner(recipe.inner), recipe.fields);
  }
}
