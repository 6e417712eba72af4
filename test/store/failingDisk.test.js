import { describe, expect, test } from 'vitest';
import { openIndex } from '../../shards/local/openIndex.js';
import { FaultyDirectory } from './FaultyDirectory.js';
import { SETTINGS, STEPS, stateAt, stateOf } from './scenario.js';
import { books, documentsAt, failure, filesIn, gate, idsOf } from './support.js';

const CODES = { EIO: 'IO', ENOSPC: 'DISK_FULL' };
const NEEDS_ROOM = ['create', 'write', 'sync', 'syncAgain', 'syncFile'];
/** Nothing waits for a worker, so the calls come in the same order every time. */
const QUIET = { ...SETTINGS, merges: { auto: false, inlineBytes: 1 << 20 }, onError: () => {} };

/** The disk before each step, and the state after it. */
async function rehearse() {
  const disk = new FaultyDirectory();
  const stages = [];
  for (const step of STEPS) {
    const index = await openIndex(disk, QUIET);
    const stage = { files: filesIn(disk.copy()), before: stateOf(index), step };
    await step(index);
    stages.push({ ...stage, after: stateOf(index) });
    await index.close();
  }
  return stages;
}

/** Opens, runs one step and closes, with a fault at the nth call. False once there is no nth call. */
async function failAt(n, code, { files, before, after, step }) {
  const disk = new FaultyDirectory(files);
  const isFull = code === 'ENOSPC';
  let calls = 0;
  // A full disk stays full. Any other fault happens once.
  disk.onStep = (kind) => (isFull ? NEEDS_ROOM.includes(kind) && calls++ >= n : calls++ === n) && code;
  const errors = [];
  const index = await openIndex(disk, QUIET).catch((error) => void errors.push(error));
  if (index !== undefined) await step(index).catch((error) => errors.push(error));
  const stepFailed = errors.length > 0;
  const { onStep } = disk;
  disk.onStep = () => undefined;
  if (index !== undefined) expect(stateOf(index)).toBe(stepFailed ? before : after);
  disk.onStep = onStep;
  await index?.close().catch((error) => errors.push(error));

  for (const error of errors) expect(error).toMatchObject(failure(CODES[code], 'faulty'));
  expect([disk.handles, disk.locked]).toEqual([0, false]);
  const state = await stateAt(disk.afterPowerLoss(() => false));
  if (errors.length === 0) expect(state).toBe(after);
  else if (isFull || !stepFailed) expect([before, after]).toContain(state);
  else expect([state, await stateAt(disk.copy())]).toEqual([before, before]);
  return calls > n;
}

describe('a failing disk', async () => {
  const stages = await rehearse();

  test.each(Object.keys(CODES))('with %s at any call gives a typed error, a whole commit and no leak', async (code) => {
    let faults = 0;
    for (const stage of stages) for (let n = 0; await failAt(n, code, stage); n++) faults++;
    expect(faults).toBeGreaterThan(5 * STEPS.length);
  });

  test('takes writes again once there is room, and leaves no file of the failed one', async () => {
    const disk = new FaultyDirectory();
    const index = await openIndex(disk, QUIET);
    await index.put(books(1));
    const names = disk.list().filter((name) => !name.startsWith('revision'));
    disk.onStep = (kind) => kind === 'write' && 'ENOSPC';
    await expect(index.put(books(90, 1))).rejects.toMatchObject(failure('DISK_FULL', 'Free some space'));
    await expect(index.put(books(1, 1))).rejects.toMatchObject(failure('DISK_FULL'));
    expect(disk.list().filter((name) => !name.startsWith('revision'))).toEqual(names);
    disk.onStep = () => undefined;
    await index.put(books(1, 2));
    await index.close();
    expect(await documentsAt(disk.afterPowerLoss(() => false))).toEqual([...books(1), ...books(1, 2)]);
  });

  test('keeps writes that were not yet durable, and writes them again after a failed sync', async () => {
    const disk = new FaultyDirectory();
    const failed = gate();
    const index = await openIndex(disk, { ...QUIET, persistMs: 0, onError: failed.open });
    disk.onStep = (kind) => kind === 'syncFile' && 'EIO';
    await index.put(books(90), { durable: false });
    expect(await failed.pass()).toMatchObject(failure('IO'));
    expect(idsOf(index)).toHaveLength(90);
    disk.onStep = () => undefined;
    await index.close();
    expect(await documentsAt(disk.afterPowerLoss(() => false))).toEqual(books(90));
  });

  test('reports a background merge that fails, and goes on taking writes', async () => {
    const disk = new FaultyDirectory();
    const failed = gate();
    const index = await openIndex(disk, { smallFileBytes: 0, merges: { inlineBytes: 0 }, onError: failed.open });
    await index.put(books(20));
    await index.put(books(20, 20));
    disk.onStep = (kind) => kind === 'create' && 'ENOSPC';
    expect(await failed.pass()).toMatchObject(failure('DISK_FULL'));
    disk.onStep = () => undefined;
    await index.put(books(1, 40));
    await index.close();
    expect(await documentsAt(disk)).toEqual(books(41));
    expect(disk.handles).toBe(0);
  });
});
