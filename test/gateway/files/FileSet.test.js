import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { SpooledStream } from '../../../gateway/files/bytes/ByteSource.js';
import { FileSet } from '../../../gateway/files/FileSet.js';
import { testFolder } from '../../support/folders.js';
import { read, readAll, streamOf } from './read.js';

test.each([
  ['a.csv', 'Title\n\na,b\n1,"x\ny"\n\n2,y,z\n3,z\n', 7, [4, 8]],
  ['a.csv', 'a,b\n1,x\n2\n3,z\n', 3, [2, 4]],
  ['a.csv', 'a,b\n1,x\n2,"open\n3,"z"\n', 3, [2, 4]],
  ['a.jsonl', '{"a":1}\r\n\r\n{"a":\r\n{"a":3}', 3, [1, 4]],
  ['a.json', '[\n{"a":\n1},\n{"a": two},\n{"a":3}]', 4, [2, 5]],
  ['a.json', '[{"a":1},\n2,\n{"a":3}]', 2, [1, 3]],
])('a bad row of %s is named, or set aside (%#)', async (name, text, line, goodLines) => {
  const message = expect.stringContaining(`${name} line ${line}: `);
  await expect(read(name, text)).rejects.toMatchObject({ code: 'BAD_DOCUMENT', message });
  const bad = [];
  const { documents, lines } = await read(name, text, { onBadRow: (row) => bad.push(row) });
  expect(documents.map(({ a }) => a)).toEqual([1, 3]);
  expect(lines).toEqual(goodLines);
  expect(bad).toEqual([{ file: name, line, message, text: expect.any(String) }]);
});

test.each([
  ['a,b\n1', { shortRows: true }, { a: 1 }],
  ['1,2', { columns: ['a', 'b'] }, { a: 1, b: 2 }],
  ['x,y\na,b\n1,2', { headerLine: 2 }, { a: 1, b: 2 }],
  ['a:b\n1:2,5', { delimiter: ':' }, { a: 1, b: 2.5 }],
  ['a\tb\n"x\t2', { quotes: false }, { a: '"x', b: 2 }],
  ['name\nSmith, Ann\nLee\nKim', { delimiter: '\t' }, { name: 'Smith, Ann' }],
  ['price\n1.5\n2', {}, { price: 1.5 }],
  ['a;b\n1,5;2,5\n3,5;4,5', {}, { a: 1.5, b: 2.5 }],
  [',value\n0,x', {}, { column_1: 0, value: 'x' }],
])('%j with %j', async (text, options, first) => {
  expect((await read('a.csv', text, options)).documents[0]).toEqual(first);
});

test.each([
  ['a.jsonl', `{"a":1}\n{"a":"${'x'.repeat(200)}`],
  ['a.json', `[{"a":1},\n{"a":"${'x'.repeat(200)}`],
  ['a.csv', `a,b\n1,"${'x'.repeat(200)}`],
])('%s with a row that never ends stops at the limit', async (name, text) => {
  await expect(readAll([streamOf(name, text, () => 16)], { limits: { documentBytes: 100 } })).rejects.toMatchObject({
    code: 'LIMIT',
    message: expect.stringContaining('line 2'),
  });
});

test('a folder is read to any depth in natural order, less hidden and foreign files', async () => {
  const folder = testFolder();
  await expect(readAll([folder])).rejects.toThrow(/has no file ending in/);
  mkdirSync(join(folder, 'sub'));
  symlinkSync(folder, join(folder, 'sub', 'loop'));
  const files = {
    'part10.CSV': 'n,x\n2,a',
    'part2.jsonl.gz': gzipSync('{"n":1}'),
    'sub/one.json': '{"n":3}',
    '._part2.csv': 'n,x\n9,a',
    'README.md': 'n,x\n9,a',
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  expect((await readAll([folder])).documents.map(({ n }) => n)).toEqual([1, 2, 3]);
  await expect(readAll([join(folder, 'none.csv')])).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('a stream past its share of memory is read again from disk', async () => {
  const text = Array.from({ length: 500 }, (_, i) => i).join();
  const source = new SpooledStream('stdin', streamOf('', text, () => 7).stream, 20);
  const take = async (last, most) => {
    let taken = '';
    for await (const chunk of source.read(last)) {
      taken += chunk;
      if (taken.length >= most) break;
    }
    return taken;
  };
  expect(await take(false, 70)).toBe(text.slice(0, 70));
  expect(await take(false, 700)).toBe(text.slice(0, 700));
  expect(await take(true, Number.POSITIVE_INFINITY)).toBe(text);
  await source.close();
});

test('JSON Lines go on as bytes, and under a closed schema they are not even read first', async () => {
  const partsOf = async (text, schema) => {
    const steps = new Set();
    const files = await FileSet.open([streamOf('a.jsonl', text)], {
      schema,
      onProgress: ({ step }) => steps.add(step),
    });
    const parts = [];
    for await (const part of files.parts()) {
      if (!part.chunks) parts.push(...part.documents);
      else for await (const chunk of part.chunks) parts.push(String(chunk));
    }
    return { steps: [...steps], parts };
  };
  const broken = '{"a":1}\nnot JSON\n';
  expect(await partsOf(broken, { dynamic: false })).toEqual({ steps: ['load'], parts: [broken] });
  expect(await partsOf('{"a":1}\n')).toEqual({ steps: ['survey', 'load'], parts: ['{"a":1}\n'] });
  expect((await partsOf('{"a":1}\n{"a":"N/A"}\n')).parts).toEqual([{ a: 1 }, { a: null }]);
});

test('under a closed schema a misspelt id field is refused too, and a late one is found', async () => {
  const schema = { dynamic: false, fields: { n: { type: 'number' } } };
  const text = `${'{"n":1}\n'.repeat(10_000)}{"n":2,"sku":"a"}\n${'{"n":3}\n'.repeat(10_000)}`;
  await expect(read('a.jsonl', text, { schema, id: 'skuu' })).rejects.toThrow(/No row has .*Did you mean "sku"/);
  expect((await read('a.jsonl', text, { schema, id: 'sku' })).documents).toHaveLength(20_001);
  const mixed = [streamOf('a.csv', 'n\n1\n'), streamOf('b.jsonl', '{"sku":"a"}\n')];
  expect((await readAll(mixed, { schema, id: 'sku' })).documents).toEqual([{ n: 1 }, { sku: 'a' }]);
});

test('input built to make a reader repeat its work is read or refused all the same', async () => {
  const spaces = ' '.repeat(1 << 20);
  const underLongKey = `{"rows": [{"n": 1}, {"n": "N/A", "${'k'.repeat(1 << 20)}": [${'{"a": 1},'.repeat(50_000)} 1]}]}`;
  expect((await read('a.json', underLongKey)).documents[1].n).toBe(null);
  expect((await read('a.jsonl', `{"a": "${spaces}x"}`)).types).toEqual({ a: 'text' });
  await expect(read('a.jsonl', `{"a": "${'\\"'.repeat(300_000)}`)).rejects.toMatchObject({ code: 'BAD_DOCUMENT' });
  await expect(read('a.csv', 'a,'.repeat(30_000))).rejects.toMatchObject({ code: 'LIMIT' });
});
