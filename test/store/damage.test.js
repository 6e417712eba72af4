import { readdirSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { OfflineWriter } from '../../shards/local/OfflineWriter.js';
import { openIndex } from '../../shards/local/openIndex.js';
import { writeBundle } from '../../shards/local/writeBundle.js';
import { COMMIT_VERSION, encodeHeader, HEADER_BYTES } from '../../store/commit/frames.js';
import { MemoryDirectory } from '../../store/directory/MemoryDirectory.js';
import { restoreIndex } from '../../store/upkeep/backupIndex.js';
import { checkIndex } from '../../store/upkeep/checkIndex.js';
import { runs, SEED, seeded } from '../support/seed.js';
import { stateOf } from './scenario.js';
import { books, directoryOf, documentsAt, documentsOf, failure, filesIn, open, temporaryPath } from './support.js';

async function answersOf(location) {
  const index = await openIndex(location, { readOnly: true });
  try {
    const { total, hits, aggregations } = await index.search({
      lql: '"of tales" and year>3',
      aggregations: { years: { type: 'sum', field: 'year' } },
    });
    return JSON.stringify([total, hits.map(({ id, score }) => [id, score]), aggregations, stateOf(index)]);
  } finally {
    await index.close();
  }
}

async function build(options) {
  const directory = new MemoryDirectory();
  const index = await openIndex(directory, { shards: 2, merges: { auto: false }, ...options });
  await index.put(books(400));
  await index.containers.create('places');
  await index.delete(['b1', 'b2', 'b7']);
  await index.put(books(3, 399));
  await index.close();
  return directory;
}

function flipped(bytes, bit) {
  const copy = Buffer.from(bytes);
  copy[bit >> 3] ^= 1 << (bit & 7);
  return copy;
}

/** Undefined stands for a deleted file. */
function harmsOf(bytes, random) {
  const bits = [0, 8 * bytes.length - 1, ...random.list(runs(8), () => random.below(8 * bytes.length))];
  const lengths = [0, bytes.length - 1, ...random.list(runs(3), () => random.below(bytes.length))];
  return [undefined, ...bits.map((bit) => flipped(bytes, bit)), ...lengths.map((length) => bytes.subarray(0, length))];
}

const withFile = (files, name, bytes) => directoryOf([...new Map(files).set(name, bytes)].filter(([, kept]) => kept));

describe.each([
  ['files of their own', { smallFileBytes: 0 }],
  ['files inside the commit file', {}],
])('damage to an index with %s', (_, options) => {
  let files;
  let answers;
  beforeAll(async () => {
    const directory = await build(options);
    [files, answers] = [filesIn(directory), await answersOf(directory)];
  });

  test('is named by the checker, and gives that error or the right answer to a search', async () => {
    const random = seeded();
    expect(await checkIndex(directoryOf(files))).toMatchObject({ ok: true, problems: [], documents: 399 });
    for (const [name, bytes] of files) {
      for (const harmed of bytes.length === 0 ? [] : harmsOf(bytes, random)) {
        const directory = withFile(files, name, harmed);
        const { ok, problems } = await checkIndex(directory);
        expect({ ok, files: problems.map(({ file }) => file) }, `CALLA_SEED=${SEED}`).toEqual({
          ok: false,
          files: [name],
        });
        const answer = await answersOf(directory).catch((error) => error);
        if (answer !== answers) expect(answer).toMatchObject(failure('CORRUPT', name));
      }
    }
  });

  test('that cuts off whole commits is not taken for an older index', async () => {
    const commit = files.get('commit');
    for (let end = HEADER_BYTES; end < commit.length; end += 4 + commit.readUInt32LE(end)) {
      const directory = withFile(files, 'commit', commit.subarray(0, end));
      await expect(openIndex(directory)).rejects.toMatchObject(failure('CORRUPT', 'commit'));
    }
  });

  test('that deletes the commit file does not make a writer start afresh', async () => {
    const directory = withFile(files, 'commit', undefined);
    await expect(openIndex(directory)).rejects.toMatchObject(failure('CORRUPT', 'commit is damaged: it is missing'));
    expect(directory.list()).toHaveLength(files.size - 1);
  });

  test('that deletes the marker changes no answer', async () => {
    const marker = [...files.keys()].find((name) => name.startsWith('revision-'));
    expect(await answersOf(withFile(files, marker, undefined))).toBe(answers);
  });

  test('is mended by loading it again, and left as it is by a load that is given up', async () => {
    for (const [name, bytes] of [...files].filter(([, content]) => content.length > 0)) {
      const directory = withFile(files, name, bytes.subarray(1));
      const before = filesIn(directory);
      await (await OfflineWriter.open(directory, { replace: true })).abort();
      expect(filesIn(directory)).toEqual(before);
      const writer = await OfflineWriter.open(directory, { replace: true });
      await writer.add(books(2));
      await writer.commit();
      expect(await documentsAt(directory)).toEqual(books(2));
    }
  });
});

test('a damaged bundle gives an error or the right answer', async () => {
  const chunks = [];
  await writeBundle(await build(), { write: (bytes) => chunks.push(Buffer.from(bytes)) });
  const bundle = Buffer.concat(chunks);
  const answers = await answersOf(bundle);
  for (const harmed of harmsOf(bundle, seeded()).filter(Boolean)) {
    const answer = await answersOf(harmed).catch((error) => error);
    if (answer !== answers) expect(answer).toMatchObject(failure('CORRUPT', 'bundle'));
  }
});

test('an index of a newer format is refused with the remedy, also by a load that would replace it', async () => {
  const directory = directoryOf([['commit', encodeHeader('0123456789abcdef', COMMIT_VERSION + 1)]]);
  await expect(openIndex(directory)).rejects.toMatchObject(failure('NEWER_FORMAT', 'Upgrade'));
  await expect(OfflineWriter.open(directory, { replace: true })).rejects.toMatchObject(failure('NEWER_FORMAT'));
});

test('a load that replaces a damaged index keeps the containers that are whole', async () => {
  const directory = await build({ smallFileBytes: 0 });
  await directory.delete(directory.list().find((name) => name.endsWith('.seg')));
  const writer = await OfflineWriter.open(directory, { replace: true });
  await writer.add(books(2));
  await writer.commit();
  expect((await open(directory)).containers.names()).toEqual(['places']);
});

test('a restore mends the index for those who have it open', async () => {
  const [path, backup] = [temporaryPath(), temporaryPath()];
  await restoreIndex(await build({ smallFileBytes: 0 }), backup);
  await restoreIndex(backup, path);
  const index = await open(path, { readOnly: true, refreshMs: 0 });
  for (const name of readdirSync(path)) if (name.endsWith('.seg')) truncateSync(join(path, name));
  await restoreIndex(backup, path);
  await index.refresh();
  for (const { segment } of index.snapshot.views) segment.verifyChecksums();
  expect(documentsOf(index)).toEqual(await documentsAt(backup));
});
