import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { OfflineWriter } from '../../shards/local/OfflineWriter.js';
import { MemoryDirectory } from '../../store/directory/MemoryDirectory.js';
import { evenRuns } from '../../store/load/joinShard.js';
import { checkIndex } from '../../store/upkeep/checkIndex.js';
import { runs, SEED, seeded } from '../support/seed.js';
import { books, documentsAt, documentsOf, failure, open, temporaryPath } from './support.js';

const linesOf = (documents) => documents.map((document) => `${JSON.stringify(document)}\n`).join('');

function chunked(content, size = 61) {
  const bytes = Buffer.from(content);
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => bytes.subarray(i * size, (i + 1) * size));
}

async function load(target, content, options) {
  const writer = await OfflineWriter.open(target, options);
  await writer.addLines(chunked(content), { file: 'books.jsonl' });
  return writer.commit();
}

/** Values that make dynamic fields of different types, or none, depending on which comes first. */
const VALUES = [1, 'one', '2024-01-02', '7', true, null, [1, 2], { lat: 1, lon: 2 }, { lat: 1 }, { name: 'x' }];

describe('a load', () => {
  test.each([
    ['workers into a folder', { workers: 2, shards: 1 }, temporaryPath],
    ['workers into memory', { workers: 3, shards: 5, smallFileBytes: 0 }, () => new MemoryDirectory()],
    ['no worker', { workers: 0, shards: 2 }, temporaryPath],
  ])('by %s equals writing the documents one by one', async (_, options, place) => {
    const random = seeded();
    const documents = random.list(runs(400), (i) => ({
      id: random.below(runs(300)),
      title: `tale ${random.below(9)} é`,
      [`f${(i >> 4) + random.below(2)}`]: random.pick(VALUES),
    }));
    const plain = await open();
    const { put, refused } = await plain.put(documents, { onBad: 'skip' });
    const [location, lines] = [place(), []];
    const onRefusal = ({ line }) => lines.push(line);
    const report = await load(location, linesOf(documents), { ...options, segmentSize: 700, onBad: 'skip', onRefusal });

    const loaded = await open(location, { readOnly: true });
    expect(documentsOf(loaded), `CALLA_SEED=${SEED}`).toEqual(documentsOf(plain));
    expect(Object.entries(loaded.schema.fields)).toEqual(Object.entries(plain.schema.fields));
    expect(lines).toEqual(refused.map(({ position }) => position + 1));
    expect(report).toMatchObject({ documents: put, skipped: refused.length, repeatedIds: put - plain.documentCount });
    expect(report.rebuiltSlices > 0).toBe(options.workers > 0);
    if (options.shards > 1) expect(report.segments).toBe(options.shards);
    const ranking = async (index) => (await index.search('tale 3 limit 50')).hits.map(({ id, score }) => [id, score]);
    expect(await ranking(loaded)).toEqual(await ranking(plain));
    expect(await checkIndex(location)).toMatchObject({ ok: true });
  });

  test.each([
    [
      [50, 50, 50, 50, 50, 50, 50, 50],
      [4, 4],
    ],
    [[50, 50, 50], [3]],
    [
      [300, 90, 90, 60, 30],
      [1, 2, 2],
    ],
    [[], []],
  ])('merges segments of %j MB in runs of %j', (sizes, lengths) => {
    const runs = evenRuns(sizes.map((mb) => ({ bytes: mb << 20, documents: 1, deleted: 0 })));
    expect(runs.map(({ start, end }) => end - start)).toEqual(lengths);
  });

  test('reads lines however they were saved, and documents beside them', async () => {
    const index = await open({ schema: { fields: { n: { type: 'integer' } } } });
    const writer = await OfflineWriter.open(index);
    await writer.addLines(chunked('\uFEFF{"id":"a","t":"😀"}\r\n\r\n  \n{"id":"b","n":9007199254740993}', 1));
    await writer.addLines([Buffer.from('{"id":"c"}')]);
    await writer.add([{ id: 'd', n: 9007199254740995n, at: new Date(0) }, { toJSON: () => ({ id: 'e' }) }]);
    await writer.commit();
    await index.put({ id: 'f' });
    expect(documentsOf(index)).toEqual([
      { id: 'a', t: '😀' },
      { id: 'b', n: 9007199254740993n },
      { id: 'c' },
      { id: 'd', n: 9007199254740995n, at: '1970-01-01T00:00:00.000Z' },
      { id: 'e' },
      { id: 'f' },
    ]);
    await expect(writer.add({})).rejects.toMatchObject(failure('CLOSED'));
  });

  test('starts no thread for a small input, and reports progress to the end', async () => {
    const [started, progress, content] = [[], [], linesOf(books(500))];
    const onWorker = (worker) => started.push(worker);
    process.on('worker', onWorker);
    onTestFinished(() => process.off('worker', onWorker));
    await load(temporaryPath(), content, { onProgress: (now) => progress.push(now) });
    expect(started).toEqual([]);
    expect(progress.at(-1)).toEqual({ phase: 'merging', documents: 500, bytes: content.length });
  });

  test.each([3, 2000])('adds to an index of %i documents, replacing by id', async (count) => {
    const path = temporaryPath();
    await load(path, linesOf(books(count)), { shards: 2 });
    const more = [{ id: 'b1', year: -1 }, { id: 'new' }, { id: 'b1', year: -2 }];
    const report = await load(path, linesOf(more), { schema: { fields: { code: { type: 'keyword' } } } });
    expect(report).toMatchObject({ replaced: 1, repeatedIds: 1, repeatedExamples: ['b1'], total: count + 1 });
    expect(report.schema.fields.code).toEqual({ type: 'keyword' });
    expect(await documentsAt(path)).toEqual([...books(count).toSpliced(1, 1), ...more.slice(1)]);
  });

  test('with replace swaps documents, schema and shards at once, and holds other writes until then', async () => {
    const index = await open(temporaryPath(), { smallFileBytes: 0 });
    await index.put(books(5));
    await index.containers.create('places');
    const writer = await OfflineWriter.open(index, { replace: true, shards: 3, workers: 0, segmentSize: 1 });
    await writer.add({ id: 'a', year: 'late' });
    const later = index.put({ id: 'b', year: 'later' });
    expect(await documentsAt(index.directory)).toEqual(books(5));
    await Promise.all([writer.commit(), later]);
    expect((await documentsAt(index.directory)).map(({ year }) => year)).toEqual(['late', 'later']);
    expect([index.shardCount, index.containers.names()]).toEqual([3, ['places']]);
  });
});

describe('a load that does not finish', () => {
  const good = Buffer.from(linesOf(books(40)));

  test.each([
    ['{"year":"late"}', 'BAD_DOCUMENT', '"year"'],
    ['{"id":', 'BAD_DOCUMENT', 'not JSON'],
    ['[1]', 'BAD_DOCUMENT', 'not a JSON object'],
    [Buffer.from('{"t":"\xe9"}', 'latin1'), 'BAD_DOCUMENT', 'UTF-8'],
    [`{"t":"${'x'.repeat(900)}"}`, 'LIMIT', 'documentBytes'],
  ])('names the file and line of a bad row, and leaves no folder (%#)', async (row, code, cause) => {
    const path = temporaryPath();
    const content = Buffer.concat([good, Buffer.from('\n'), Buffer.from(row), Buffer.from('\n'), good]);
    const options = { workers: 0, segmentSize: 500, smallFileBytes: 0, limits: { documentBytes: 300 } };
    await expect(load(path, content, options)).rejects.toMatchObject(
      failure(code, new RegExp(`^books.jsonl line 42: .*${cause}`)),
    );
    expect(existsSync(path)).toBe(false);
    expect(await load(path, content, { ...options, onBad: 'skip' })).toMatchObject({ documents: 80, skipped: 1 });
  });

  test('names a document by its own line, or by its place in the input', async () => {
    const refusals = [];
    const writer = await OfflineWriter.open(await open(), { onBad: 'skip', onRefusal: (one) => refusals.push(one) });
    await writer.add([{ n: 1 }, { n: 'x' }], { file: 'a.csv', lines: [2, 9] });
    await writer.add([{ n: 2 }, { n: 'y' }]);
    await writer.commit();
    expect(refusals).toMatchObject([
      { file: 'a.csv', line: 9, text: '{"n":"x"}' },
      { line: 4, message: expect.stringMatching(/^Document 4 of the input/) },
    ]);
  });

  test.each(['abort', 'signal', 'broken source'])('by %s stops its workers and changes nothing', async (how) => {
    const path = temporaryPath();
    await load(path, good);
    const before = readdirSync(path);
    const controller = new AbortController();
    const options = { workers: 1, segmentSize: 300, smallFileBytes: 0, replace: true, signal: controller.signal };
    const writer = await OfflineWriter.open(path, options);
    async function* source() {
      yield good;
      if (how === 'broken source') throw new Error('The pipe broke.');
      if (how === 'signal') controller.abort();
      else void writer.abort();
      await new Promise(() => {});
    }
    const message = how === 'broken source' ? 'The pipe broke.' : 'cancelled';
    await expect(writer.addLines(source())).rejects.toThrow(message);
    await expect(writer.commit()).rejects.toThrow(message);
    expect(readdirSync(path)).toEqual(before);
    expect(documentsOf(await open(path, { lockTimeoutMs: 0 }))).toEqual(books(40));
  });

  test('because it skipped every row does not replace the index with nothing', async () => {
    const index = await open();
    await index.put(books(2));
    await expect(load(index, 'id,title\n1,Dune', { replace: true, onBad: 'skip' })).rejects.toMatchObject(
      failure('BAD_DOCUMENT'),
    );
    expect(index.documentCount).toBe(2);
  });

  test('because of its guard names no document that it was not given', async () => {
    const index = await open();
    await index.put({ id: 'secret', year: 100 });
    const guard = { type: 'range', field: 'year', lt: 50 };
    expect(await load(index, good, { guard })).toMatchObject({ total: 40 });
    await expect(load(index, good, { guard, replace: true })).rejects.toMatchObject(
      failure('FORBIDDEN', /^A document is/),
    );
  });

  test('because of its guard changes nothing', async () => {
    const index = await open();
    const guard = { type: 'range', field: 'year', lt: 39 };
    await expect(load(index, good, { guard })).rejects.toMatchObject(failure('FORBIDDEN', '"b39"'));
    expect(index.documentCount).toBe(0);
  });
});
