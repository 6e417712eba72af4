import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { CallaError } from '../../../grammar/CallaError.js';
import { runs, SEED, seeded } from '../../support/seed.js';
import { readAll, streamOf } from './read.js';

const PIECES = ['a', 'é', '語', '😀', ' ', '"', '\\', ',', ';', '\t', '\n', '{', '}', '[', ']', ':', '//', '1', 'NaN'];
const text = (random) => `x${random.list(random.below(6), () => random.pick(PIECES)).join('')}x`;

/** Values keep one type under each key, so that nothing has to be altered. */
function jsonDocument(random, depth = 2) {
  const document = { s: text(random), n: random.between(-999, 999) / 8, [`k${text(random)}`]: null };
  if (depth > 0 && random.chance(0.5))
    document.list = random.list(random.below(3), () => jsonDocument(random, depth - 1));
  return document;
}

/** A file, its documents, and the line on which each starts. */
function randomFile(random) {
  const format = random.pick(['csv', 'jsonl', 'json', 'json']);
  const length = random.between(2, 8);
  let documents = random.list(length, () => jsonDocument(random));
  let [opening, between, closing] = ['', '\n', random.pick(['', '\n'])];
  let write = (document) => JSON.stringify(document);
  if (format === 'csv') {
    const separator = random.pick([',', ';', '\t']);
    const quoted = (cell) => (/[",;\t\n]/.test(cell) || random.chance(0.2) ? `"${cell.replaceAll('"', '""')}"` : cell);
    documents = random.list(length, () => ({ a: text(random), b: random.between(-99, 99), c: text(random) }));
    opening = `${['a', 'b', 'c'].join(separator)}\n`;
    write = ({ a, b, c }) => [quoted(a), b, quoted(c)].join(separator);
  } else if (format === 'json') {
    const indent = random.pick([0, 1]);
    write = (document) => JSON.stringify(document, null, indent);
    [opening, between, closing] = random.pick([
      ['[', ',', ']'],
      ['', '\n', ''],
      [`{"note": ${JSON.stringify(text(random))}, "n": 1e3,\n"rows": [\n`, ',\n', '], "tags": ["]"]}'],
    ]);
  }
  let content = opening;
  const lines = documents.map((document, i) => {
    const line = content.split('\n').length;
    content += write(document) + (i < length - 1 ? between : closing);
    return line;
  });
  return { name: `a.${format}`, content, documents, lines };
}

function save(random, content) {
  const encoding = random.pick(['utf-8', 'utf-8', 'utf-16le', 'utf-16be']);
  const bytes = iconv.encode(content.replaceAll('\n', random.pick(['\n', '\r\n', '\r'])), encoding, {
    addBOM: random.chance(0.5),
  });
  return random.chance(0.2) ? gzipSync(bytes) : bytes;
}

test('whatever is written is read back with its lines, however the bytes arrive', async () => {
  const random = seeded();
  for (let run = 0; run < runs(200); run++) {
    const { name, content, documents, lines } = randomFile(random);
    const longest = random.pick([3, 40, 4000]);
    const read = await readAll([streamOf(name, save(random, content), () => random.between(1, longest))]);
    expect({ documents: read.documents, lines: read.lines }, `CALLA_SEED=${SEED}: ${content}`).toEqual({
      documents,
      lines,
    });
  }
});

test('a damaged file gives documents or an error that names it', async () => {
  const random = seeded();
  const outcomes = new Set();
  for (let run = 0; run < runs(600); run++) {
    const { name, content } = randomFile(random);
    let bytes = random.chance(0.7) ? Buffer.from(content) : save(random, content);
    for (let edits = random.between(1, 3); edits > 0; edits--) {
      const at = random.below(bytes.length);
      const inserted = random.pick([Buffer.from(random.pick(PIECES)), Buffer.of(random.below(256)), Buffer.of()]);
      bytes = Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + random.pick([0, 1, 5, 9999]))]);
    }
    const options = random.chance(0.5) ? { onBadRow() {} } : {};
    const replay = `CALLA_SEED=${SEED}: ${name} ${bytes.toString('hex')}`;
    await readAll([streamOf(name, bytes, () => random.between(1, 200))], options).then(
      () => outcomes.add('read'),
      (error) => {
        expect(error, replay).toBeInstanceOf(CallaError);
        expect(error.message, replay).toContain(name);
        outcomes.add(error.code);
      },
    );
  }
  expect([...outcomes].sort()).toEqual(['BAD_DOCUMENT', 'BAD_FILE', 'read']);
});
