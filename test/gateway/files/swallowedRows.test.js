import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { startGateway } from '../../support/gateway.js';
import { runs, SEED, seeded } from '../../support/seed.js';
import { read, readAll, streamOf } from './read.js';

/** A table of `length` rows from r1, with other names in some. */
function table(length, names, delimiter = ',', last = (n) => n) {
  const rows = Array.from({ length }, (_, i) => [`r${i + 1}`, names[i + 1] ?? 'Item', last(i + 1)]);
  return `${[['id', 'name', 'n'], ...rows].map((row) => row.join(delimiter)).join('\n')}\n`;
}

async function skipping(input, options) {
  const bad = [];
  return { ...(await readAll([input], { ...options, onBadRow: (row) => bad.push(row) })), bad };
}

test.each([
  ['no other quote', {}],
  ['a quoted cell', { 900: '"Ash, Elm"' }],
  ['a quoted cell in the next row', { 6: '"Ash"' }],
  ['a quoted cell in the last row', { 1000: '"Ash"' }],
  ['an empty quoted cell and then another', { 20: '""', 30: '"Ash"' }],
  ['a cell of several lines', { 30: '"Ash\nand, Elm"' }],
])('a quote left open before %s spoils only its own row', async (_, names) => {
  const { documents, bad } = await skipping(streamOf('a.csv', table(1000, { 5: '"Broken', ...names })));
  expect(bad).toMatchObject([{ line: 6, text: 'r5,"Broken,5', message: expect.stringContaining('not closed') }]);
  const whole = await read('a.csv', table(1000, names));
  expect(documents).toEqual(whole.documents.toSpliced(4, 1));
});

test.each([
  ['between semicolons, with decimal commas', table(300, { 1: '"Broken' }, ';', (n) => `${n},5`), 299, [2]],
  ['between tabs', table(300, { 2: '"Broken', 9: 'Ash, Elm' }, '\t'), 299, [3]],
  ['in gzip', gzipSync(table(300, { 2: '"Broken' })), 299, [3]],
  ['in the last row', table(3, { 3: '"Broken' }), 2, [4]],
  ['in the header', table(40, { 30: '"Ash"' }).replace('name', '"name'), 40, [1]],
  ['in a title', `"Stock\n${table(40, { 30: '"Ash"' })}`, 40, []],
  ['before an inch mark in another column', table(40, { 5: '"Broken' }).replace(',30\n', ',30"\n'), 39, [6]],
  ['in two rows', table(40, { 5: '"Broken', 9: '"Broken' }), 38, [6, 10]],
])('a quote left open %s', async (_, content, count, badLines) => {
  const { documents, bad } = await skipping(streamOf('a.csv', content));
  expect([documents.length, bad.map(({ line }) => line)]).toEqual([count, badLines]);
  expect(Object.keys(documents[0])).toEqual(['id', 'name', 'n']);
});

test('a quote that stays open for more than a document may hold is one bad row', async () => {
  const input = streamOf('a.csv', table(1000, { 5: '"Broken', 900: '"Ash"' }));
  const { documents, bad } = await skipping(input, { limits: { documentBytes: 500 } });
  expect([documents.length, bad.length]).toEqual([999, 1]);
});

test('valid cells of several lines stay whole, with a warning if every line looks like a row', async () => {
  const quoting = await read('a.csv', table(3, { 2: '"""Ash, Elm\nand, Oak"' }).replace('Elm', 'Elm, Fir'));
  expect([quoting.documents[1].name, quoting.warnings]).toEqual(['"Ash, Elm, Fir\nand, Oak', []]);
  const { documents, warnings } = await read('a.csv', table(40, { 5: '"Broken', 30: '12"' }));
  expect([documents.length, warnings]).toEqual([15, [expect.stringContaining('line 6: quotes join 26 lines')]]);
});

test('an upload with skipBad loads or counts every row', async () => {
  const gateway = await startGateway();
  onTestFinished(() => gateway.close());
  const body = table(1000, { 10: '"Broken', 900: '"Ash, Elm"' });
  const reply = await gateway.send('/indexes/a/documents?name=a.csv&skipBad=true', { method: 'POST', body });
  expect(await reply.json()).toMatchObject({ documents: 999, skipped: 1 });
});

test.each([
  ['a.json', '[{"a":1}, /* two */ {"a":2},\n{"a":3}]'],
  ['a.json', '[{"a":1},`{"a":2},\n{"a":3}]'],
  ['a.jsonl.gz', gzipSync('{"a":1}\n{"a":2}\n').subarray(0, -12)],
  ['a.jsonl.gz', Buffer.concat([gzipSync('{"a":1}\n'), Buffer.alloc(9), gzipSync('{"a":2}\n')])],
  ['a.jsonl.gz', Buffer.concat([gzipSync('{"a":1}\n'), Buffer.alloc(200_000), gzipSync('{"a":2}\n')])],
  ['a.jsonl.gz', Buffer.concat([gzipSync('{"a":1}\n'), Buffer.from('{"a":2}\n')])],
])('damage that hides records of %s stops the load (%#)', async (name, content) => {
  await expect(skipping(streamOf(name, content))).rejects.toMatchObject({ code: 'BAD_FILE' });
});

test('gzip files may be joined, and padded at the end', async () => {
  const content = Buffer.concat([gzipSync('{"a":1}\n'), gzipSync('{"a":2}\n'), Buffer.alloc(200_000)]);
  expect((await read('a.jsonl.gz', content)).documents).toEqual([{ a: 1 }, { a: 2 }]);
});

test('after one stray or lost character, every record is loaded or counted, or the file is refused', async () => {
  const random = seeded();
  const records = Array.from({ length: 12 }, (_, i) => ({ id: `r${i}`, name: i % 4 === 3 ? 'Ash, Elm' : 'Oak', n: i }));
  const lines = records.map((record) => JSON.stringify(record));
  const cells = (delimiter, quote) => records.map((record) => Object.values(record).map(quote).join(delimiter));
  const files = [
    ['a.csv', 'id,name,n\n', cells(',', (cell) => (/,/.test(cell) ? `"${cell}"` : cell)).join('\n')],
    ['a.csv', 'id;name;n\n', cells(';', (cell) => `"${cell}"`).join('\n')],
    ['a.tsv', 'id\tname\tn\n', cells('\t', String).join('\n')],
    ['a.jsonl', '', lines.join('\n')],
    ['a.json', '[', `${lines.slice(0, 6)},\n${lines.slice(6)}]`],
    ['a.json', '{"rows": [\n', `${lines.join(',\n')}]}`],
  ];
  let loaded = 0;
  for (let run = 0; run < runs(600); run++) {
    const [name, head, body] = random.pick(files);
    const at = random.below(body.length);
    const stray = random.pick(['', '', '"', '"', '\\', '/', '`', '{', '}', '[', ']', '\0']);
    // A lost line break makes one line, and so one bad row, of two records.
    if (stray === '' && body[at] === '\n') continue;
    const content = head + body.slice(0, at) + stray + body.slice(stray ? at : at + 1);
    const replay = `CALLA_SEED=${SEED}: ${content}`;
    const result = await skipping(streamOf(name, content, () => random.between(20, 400))).catch((error) => {
      expect(error.code, replay).toBe('BAD_FILE');
    });
    if (result === undefined) continue;
    expect(result.documents.length + result.bad.length, replay).toBeGreaterThanOrEqual(records.length);
    loaded++;
  }
  expect(loaded).toBeGreaterThan(runs(300));
});
