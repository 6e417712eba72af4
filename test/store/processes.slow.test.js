import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { checkIndex } from '../../store/upkeep/checkIndex.js';
import { runs, SEED, seeded } from '../support/seed.js';
import { books, documentsAt, documentsOf, failure, open, temporaryPath } from './support.js';

const built = (file) => JSON.stringify(pathToFileURL(createRequire(import.meta.url).resolve(`#dist/${file}`)).href);
const program = (body, ...args) => [
  '--input-type=module',
  '--eval',
  `const { openIndex, OfflineWriter } = await import(${built('gateway/library.js')}); const path = process.argv[1]; ${body}`,
  ...args,
];

/** Each batch writes its number to ten documents, spread over the shards, and adds one of its own. */
const WRITER = `
  const index = await openIndex(path, { shards: 3, smallFileBytes: 2000, commitFileBytes: 30_000, merges: { inlineBytes: 4000 } });
  for (let batch = ((await index.get('0'))?.batch ?? 0) + 1; ; batch++) {
    await index.put([...Array.from({ length: 10 }, (_, id) => ({ id, batch })), { id: 'own' + batch, batch }]);
    console.log(batch);
  }`;

/** The number of the last batch, having checked that it and all before it are whole. */
function lastBatchOf(documents) {
  const last = documents.at(-1).batch;
  expect(
    documents.map(({ batch }) => batch),
    `CALLA_SEED=${SEED}`,
  ).toEqual([...Array.from({ length: last }, (_, i) => i + 1), ...new Array(10).fill(last)]);
  return last;
}

test('kill -9 loses no acknowledged batch and frees the lock, while a reader sees only whole batches', async () => {
  const [path, random] = [temporaryPath(), seeded()];
  let follower;
  for (let round = 0; round < runs(2); round++) {
    const child = spawn(process.execPath, program(WRITER, path), { stdio: ['ignore', 'pipe', 'inherit'] });
    onTestFinished(() => child.kill('SIGKILL'));
    const exited = once(child, 'exit');
    let acknowledged = 0;
    let remaining = random.between(10, 40);
    for await (const line of createInterface({ input: child.stdout })) {
      acknowledged = Number(line);
      if (remaining-- < 0) continue;
      follower ??= await open(path, { readOnly: true });
      await follower.refresh();
      expect(lastBatchOf(documentsOf(follower))).toBeGreaterThanOrEqual(acknowledged);
      if (remaining >= 0) continue;
      await expect(open(path, { lockTimeoutMs: 0 })).rejects.toMatchObject(failure('LOCKED'));
      child.kill('SIGKILL');
    }
    expect((await exited)[1]).toBe('SIGKILL');
    const index = await open(path, { lockTimeoutMs: 0 });
    expect(lastBatchOf(documentsOf(index))).toBeGreaterThanOrEqual(acknowledged);
    await index.close();
    expect(await checkIndex(path)).toMatchObject({ ok: true });
  }
});

test('a program that never closes its index persists its writes, and exits', async () => {
  const path = temporaryPath();
  const body = `
    const index = await openIndex(path, { merges: { inlineBytes: 0 } });
    for (const book of ${JSON.stringify(books(3))}) await index.put(book, { durable: false });
    await openIndex(path, { readOnly: true });`;
  execFileSync(process.execPath, program(body, path), { timeout: 50_000 });
  expect(await documentsAt(path)).toEqual(books(3));
});

test.skipIf(process.platform === 'win32')('a real limit on file size is DISK_FULL, also from a worker', async () => {
  const path = temporaryPath();
  const body = `
    const large = Array.from({ length: 3000 }, (_, id) => ({ id, title: crypto.randomUUID() }));
    const index = await openIndex(path);
    const codeOf = (promise) => promise.then(() => 'none', (error) => error.code);
    const load = async () => {
      const writer = await OfflineWriter.open(index, { workers: 1, expectedBytes: 1e8 });
      await writer.add(large);
      await writer.commit();
    };
    const codes = [await codeOf(index.put(large)), await codeOf(load()), await codeOf(index.put({ id: 'small' }))];
    await index.close();
    console.log(codes.join());`;
  const output = execFileSync('sh', [
    '-c',
    'ulimit -f 100 && exec "$@"',
    'sh',
    process.execPath,
    ...program(body, path),
  ]);
  expect(String(output).trim()).toBe('DISK_FULL,DISK_FULL,none');
  expect(await documentsAt(path)).toEqual([{ id: 'small' }]);
  expect(readdirSync(path).filter((name) => name.endsWith('.seg'))).toEqual([]);
});

test('reading an index with deletions loads no native addon and no code of the writer', async () => {
  const path = temporaryPath();
  const index = await open(path, { merges: { auto: false } });
  await index.put(books(9));
  await index.delete('b0');
  const body = `
    const index = await openIndex(path, { readOnly: true });
    const session = new (await import('node:inspector')).Session();
    const scripts = [];
    const total = await index.count('tales');
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => scripts.push(params.url));
    session.post('Debugger.enable');
    console.log(JSON.stringify({ total, files: [...scripts, ...process.report.getReport().sharedObjects] }));`;
  const { total, files } = JSON.parse(execFileSync(process.execPath, program(body, path)));
  // In a chunk of the build, each module begins with a comment that holds its path.
  const modulesIn = (url) => readFileSync(new URL(url), 'utf8').match(/(?<=^\/\/ )\S+\.ts$/gm) ?? [];
  const loaded = files.flatMap((name) => (name.includes('/dist/chunks/') ? modulesIn(name) : name));
  expect(total).toBe(8);
  expect(loaded.filter((name) => name.endsWith('/SnapshotManager.ts'))).toHaveLength(1);
  expect(
    loaded.filter((name) => /\.node$|\/writer\/|\/load\/(?!LoadOptions)|SegmentBuilder|CommitLog/.test(name)),
  ).toEqual([]);
});
