import { join } from 'node:path';
import { Readable } from 'node:stream';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { openIndex } from '../../gateway/library.js';
import { removeFolder, temporaryFolder } from '../support/folders.js';
import { CALLA } from '../support/gateway.js';
import { endless, MB, nest, times } from './inputs.js';
import { runCapped } from './runCapped.js';

const cwd = temporaryFolder();
afterAll(() => removeFolder(cwd));

const calla = (args, input) =>
  runCapped([CALLA, ...args], { heapMb: 256, cwd, input: typeof input === 'string' ? Readable.from([input]) : input });

async function ok(args, input) {
  const { status, stdout, stderr } = await calla(args, input);
  expect(status, stderr.slice(0, 2000)).toBe(0);
  return stdout;
}

const table = (width) =>
  [(n) => `answer_to_question_${n}`, String, (n) => -n].map((cell) => `${times(width, cell)}\n`).join('');

beforeAll(() => ok(['index', 'kept', '-'], '{"a": 1}\n'));

test('a table of 10,000 columns is loaded, shown and exported', async () => {
  await ok(['index', 'wide', '-'], table(10_000));
  expect(await ok(['search', 'wide', 'answer_to_question_9999=-9999'])).toContain('-9999');
  const exported = await ok(['search', 'wide', '--all', '--csv']);
  expect(exported.split(/\r?\n/)[1]).toMatch(/,9998,9999$/);
});

test('a cell of 3 MB is loaded and shown', async () => {
  await ok(['index', 'long', '-'], `name,body\nbig,"${'some, words\n'.repeat((3 * MB) / 12)}needle"\nsmall,hay\n`);
  expect(await ok(['search', 'long', 'needle'])).toContain('big');
});

test.each([
  ['a table of 10,001 columns', 'limits.fields', () => table(10_001)],
  ['a header with no end', 'header', () => endless('', 'name,')],
  ['a row of commas with no end', 'limits.fields', () => endless('a,b\n1,2\n', ',')],
  ['a JSON line with no end', 'limits.documentBytes', () => endless('{"a": 1}\n{"a": 2}\n{"b": "', 'x')],
  ['a line 100,000 deep', 'limits.documentDepth', () => `{"a": 1}\n${nest(1e5, '{"b":', '1', '}')}\n`],
])('%s is refused, and nothing is loaded', async (_, limit, input) => {
  const { status, stderr } = await calla(['index', 'kept', '-'], input());
  expect(stderr.slice(0, 2000)).toMatch(new RegExp(`LIMIT.*${limit}`, 's'));
  expect(status).toBe(1);
  const kept = await openIndex(join(cwd, 'calla-data', 'kept'), { readOnly: true });
  onTestFinished(() => kept.close());
  expect(kept.documentCount).toBe(1);
});

test('filter refuses a line with no end, after the matches before it', async () => {
  const { status, stdout, stderr } = await calla(['filter', 'a=1'], endless('{"a": 1}\n', 'x'));
  expect(stderr).toMatch(/LIMIT.*limits\.documentBytes/s);
  expect([status, stdout]).toEqual([1, '{"a": 1}\n']);
});

test('filter finds a phrase in a line of 4,000,000 words', async () => {
  const line = `{"body": "${'ab cd '.repeat(2e6)}sharp needle"}\n`;
  expect(await ok(['filter', '"sharp needle"', '--count'], line)).toBe('1\n');
});
