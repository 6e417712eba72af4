import { describe, expect, test } from 'vitest';
import { openIndex } from '../../shards/local/openIndex.js';
import { backupIndex } from '../../store/upkeep/backupIndex.js';
import { runs, SEED, seeded } from '../support/seed.js';
import { FaultyDirectory } from './FaultyDirectory.js';
import { SETTINGS, STEPS, stateAt, stateOf } from './scenario.js';
import { books, documentsAt, filesIn, open } from './support.js';

/** Cuts the power before every change to the disk and after every answer, and returns what was wrong afterwards. */
async function faultsOfPowerLoss({ skipsSync = () => false, draws = 1 } = {}) {
  const random = seeded();
  const disk = Object.assign(new FaultyDirectory(), { skipsSync });
  const states = [undefined];
  const wrecks = [];
  let acknowledged = 0;
  const cutPower = (step) => {
    if (['list', 'open', 'read'].includes(step)) return;
    const fates = [() => false, ...random.list(draws, () => () => random.chance(0.5))];
    for (const survives of fates) {
      wrecks.push({ step, least: acknowledged, most: states.length, directory: disk.afterPowerLoss(survives) });
    }
  };
  const answered = (index, isDurable) => {
    states.push(stateOf(index));
    if (isDurable) acknowledged = states.length - 1;
    cutPower('answer');
  };
  disk.onStep = cutPower;
  const index = await openIndex(disk, SETTINGS);
  answered(index, true);
  for (const step of STEPS) {
    await step(index);
    answered(index, step.durable !== false);
  }
  await index.close();

  const faults = [];
  for (const [i, { step, least, most, directory }] of wrecks.entries()) {
    const state = await stateAt(directory).catch((error) => error.message);
    if (!states.slice(least, most + 1).includes(state)) faults.push(`wreck ${i}, at ${step} after ${least}: ${state}`);
    if (faults.length > 0) break;
  }
  return { faults, wrecks };
}

describe('a loss of power', () => {
  test('at any step keeps every acknowledged write, and of the others all or nothing', async () => {
    const { faults, wrecks } = await faultsOfPowerLoss({ draws: runs(3) });
    expect(faults, `CALLA_SEED=${SEED}`).toEqual([]);
    for (const { directory } of wrecks.filter((_, i) => i % 23 === 0)) {
      const index = await openIndex(directory, SETTINGS);
      const before = index.documentCount;
      await index.put({ id: 'after' });
      await index.close();
      expect(await documentsAt(directory)).toHaveLength(before + 1);
    }
  });

  test.each(['sync', 'syncAgain', 'syncFile', 'syncNames'])(
    'is noticed by this test if %s is taken out',
    async (kind) => {
      const { faults } = await faultsOfPowerLoss({ skipsSync: (other) => other === kind });
      expect(faults).not.toEqual([]);
    },
  );

  test('after a killed writer finds the files of the last synced commit still there', async () => {
    const disk = new FaultyDirectory();
    const settings = { smallFileBytes: 0, merges: { auto: false } };
    const killed = await openIndex(disk, settings);
    await killed.put(books(5));
    await killed.delete('b0');
    // The next commit is written and never synced, and its writer never gets to delete anything.
    disk.skipsSync = (kind) => kind === 'syncAgain';
    disk.onStep = (kind) => (kind === 'delete' || kind === 'rename') && 'EIO';
    await killed.delete('b1');
    await killed.close();
    Object.assign(disk, { skipsSync: () => false, onStep: () => undefined });

    await (await openIndex(disk, settings)).close();
    await disk.syncNames();
    expect(await documentsAt(disk.afterPowerLoss(() => false))).toEqual(books(3, 2));
  });

  test('during a backup leaves the earlier backup or the new one', async () => {
    const index = await open(undefined, SETTINGS);
    await index.put(books(60));
    const earlier = new FaultyDirectory();
    await index.backup(earlier);
    const before = stateOf(index);
    await index.put(books(60, 30));
    await index.merge();
    const [disk, random, wrecks] = [new FaultyDirectory(filesIn(earlier)), seeded(), []];
    disk.onStep = () => void wrecks.push(disk.afterPowerLoss(() => random.chance(0.5)));
    await backupIndex(index.directory, disk);
    for (const wreck of wrecks) expect([before, stateOf(index)]).toContain(await stateAt(wreck));
    expect(await stateAt(disk.afterPowerLoss(() => false))).toBe(stateOf(index));
  });
});
