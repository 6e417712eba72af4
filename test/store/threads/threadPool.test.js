import { execFileSync } from 'node:child_process';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { openIndex } from '../../../shards/local/openIndex.js';
import { describeMerge, MERGE_SCRIPT } from '../../../store/merge/MergeTask.js';
import { threadPool } from '../../../store/threads/threadPool.js';

function workloadOf(settings) {
  const workload = { script: MERGE_SCRIPT, threads: 1, ...settings };
  onTestFinished(() => threadPool.stop(workload));
  return workload;
}

const index = await openIndex();
await index.put({ title: 'Dune' });
afterAll(() => index.close());
const { views } = index.snapshot;
const mergeInto = (name) => describeMerge(views, { smallFileBytes: 0 }, name, new Int32Array(1));

test('tasks wait their turn within a workload, and never for another', async () => {
  const [one, other] = [workloadOf(), workloadOf()];
  const ended = [];
  const running = ['a', 'b', 'c'].map(async (name) => ended.push((await threadPool.run(one, mergeInto(name))).name));
  running.push(threadPool.run(other, mergeInto('d')));
  const tasksOf = (workload) => threadPool.start(workload, 0).map((thread) => thread.tasks);
  expect([tasksOf(one), tasksOf(other)]).toEqual([[1], [1]]);
  await Promise.all(running);
  expect(ended).toEqual(['a', 'b', 'c']);
});

test('stopping a workload cancels its tasks, begun or not, and no others', async () => {
  const [one, other] = [workloadOf(), workloadOf()];
  const outcomes = Promise.allSettled([one, one, other].map((workload) => threadPool.run(workload, mergeInto('a'))));
  await threadPool.stop(one);
  expect(threadPool.start(one, 0)).toEqual([]);
  expect((await outcomes).map(({ value, reason }) => value?.name ?? reason.code)).toEqual([
    'CANCELLED',
    'CANCELLED',
    'a',
  ]);
});

test('an idle thread ends, and the next task gets a new one', async () => {
  const workload = workloadOf({ idleMs: 1 });
  const running = threadPool.run(workload, mergeInto('a'));
  const [thread] = threadPool.start(workload, 0);
  expect((await running).name).toBe('a');
  await thread.exited;
  expect((await threadPool.run(workload, mergeInto('b'))).name).toBe('b');
});

test('a fault of ours is INTERNAL, and the thread goes on', async () => {
  const workload = workloadOf();
  await expect(threadPool.run(workload, {})).rejects.toMatchObject({
    code: 'INTERNAL',
    message: expect.stringContaining('TypeError'),
  });
  expect((await threadPool.run(workload, mergeInto('a'))).name).toBe('a');
});

test('threads that cannot start are reported once, and fail their tasks', async () => {
  const workload = workloadOf({ script: 'missing.js', onUnusable: vi.fn() });
  expect([threadPool.start(workload), threadPool.start(workload)]).toEqual([[], []]);
  expect(workload.onUnusable).toHaveBeenCalledOnce();
  await expect(threadPool.run(workload, mergeInto('a'))).rejects.toMatchObject({ code: 'INTERNAL' });
});

test('a thread keeps the process alive for its task, and no longer', () => {
  const program = `
    import { threadPool } from '${new URL('../../../dist/store/threads/threadPool.js', import.meta.url)}';
    const workload = { script: '${MERGE_SCRIPT}', threads: 2, idleMs: 1e6 };
    threadPool.start(workload);
    threadPool.run(workload, {}).catch(({ code }) => console.log(code));`;
  const options = { encoding: 'utf8', timeout: 50_000 };
  expect(execFileSync(process.execPath, ['--input-type=module', '--eval', program], options)).toBe('INTERNAL\n');
});
