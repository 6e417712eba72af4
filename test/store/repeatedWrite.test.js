// A client that got no answer sends its write again. The second one may find nothing left to do.
import { expect, test } from 'vitest';
import { openIndex } from '../../shards/local/openIndex.js';
import { FaultyDirectory } from './FaultyDirectory.js';
import { books, documentsAt, failure, open } from './support.js';

/** What a writer leaves that is killed after it has appended the deletion of b0, and before its sync. */
async function killedWhileDeleting() {
  const directory = new FaultyDirectory();
  const index = await openIndex(directory);
  await index.put(books(2));
  const marker = directory.list().find((name) => name.startsWith('revision-'));
  directory.skipsSync = () => true;
  await index.delete('b0');
  await index.close();
  directory.skipsSync = () => false;
  directory.rename(
    directory.list().find((name) => name.startsWith('revision-')),
    marker,
  );
  return directory;
}

test('a delete that a killed writer left unsynced is durable once it has been acknowledged', async () => {
  const directory = await killedWhileDeleting();
  await (await open(directory)).delete('b0');
  expect(await documentsAt(directory.afterPowerLoss(() => false))).toEqual(books(1, 1));
});

test('a put that failed and could not be taken back is gone once its delete has been acknowledged', async () => {
  const directory = new FaultyDirectory();
  const index = await open(directory);
  directory.onStep = (kind) => (kind.startsWith('sync') ? 'EIO' : undefined);
  await expect(index.put(books(1))).rejects.toMatchObject(failure('IO'));
  directory.onStep = () => undefined;
  await index.delete('b0');
  expect(await documentsAt(directory.copy())).toEqual([]);
});
