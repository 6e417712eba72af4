import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { read } from './read.js';

const DOCUMENTS = [
  { id: 1, name: 'Café “crème”', zip: '00501', price: 1234.5, sold: '2024-03-04', active: true },
  { id: 2, name: 'Tea, green; loose', zip: '10001', price: -3.25, sold: '2024-12-25', active: false },
  { id: 3, name: 'The "big"\nmug for 5 €', zip: '02134', sold: '2023-01-15', active: true },
];
const TYPES = { id: 'number', name: 'text', zip: 'text', price: 'number', sold: 'date', active: 'boolean' };
const NAMES = Object.keys(TYPES);

function csv({ separator = ',', header = NAMES, ...spellings } = {}) {
  const cell = (value = '') => (/["\n]/.test(value) || `${value}`.includes(separator[0]) ? quoted(value) : value);
  const quoted = (value) => `"${value.replaceAll('"', '""')}"`;
  const rows = DOCUMENTS.map((document, i) => NAMES.map((name) => spellings[name]?.[i] ?? document[name]));
  return [header, ...rows].map((row) => `${row.map(cell).join(separator)}\n`).join('');
}
const CSV = csv();
const JSON_LINES = DOCUMENTS.map((document) => `${JSON.stringify(document)}\n`).join('');
const JSON_ARRAY = JSON.stringify(DOCUMENTS, null, 2);

async function expectClean(name, content) {
  const { documents, types } = await read(name, content);
  expect(documents.map(({ price, ...rest }) => ({ ...rest, price: price ?? undefined }))).toEqual(DOCUMENTS);
  expect(types).toEqual(TYPES);
}

describe.each([
  ['shop.csv', CSV],
  ['shop.json', JSON_ARRAY],
  ['shop.jsonl', JSON_LINES],
])('%s gives the clean answers', (name, text) => {
  test.each(
    Object.entries({
      'as it is': text,
      'with a byte-order mark': `\ufeff${text}`,
      'with CRLF': text.replaceAll('\n', '\r\n'),
      'with CR': text.replaceAll('\n', '\r'),
      'with mixed line ends': text.replace('\n', '\r\n'),
      'without a last line end': text.trimEnd(),
      'between empty lines': `\n\n${text}\n  \n`,
      'in a code fence': `\`\`\`text\n${text}\n\`\`\`\n`,
      gzipped: gzipSync(text),
      'as gzipped UTF-16 with CRLF': gzipSync(iconv.encode(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf-16le')),
      'as UTF-16LE': iconv.encode(`\ufeff${text}`, 'utf-16le'),
      'as UTF-16BE': iconv.encode(`\ufeff${text}`, 'utf-16be'),
      'as UTF-16 without a mark': iconv.encode(text, 'utf-16le'),
      'as UTF-32': iconv.encode(`\ufeff${text}`, 'utf-32le'),
      'as Windows-1252': iconv.encode(text, 'windows-1252'),
    }),
  )('%s', async (_way, content) => {
    await expectClean(name, content);
    await expectClean('stdin', content);
  });
});

test.each(
  Object.entries({
    tabs: csv({ separator: '\t' }),
    bars: csv({ separator: '|' }),
    'spaces after commas': csv({ separator: ', ' }),
    'semicolons and decimal commas': csv({ separator: ';', price: ['1234,5', '-3,25'] }),
    'thousands points': csv({ separator: ';', price: ['1.234,5', '-3,25'] }),
    'thousands spaces': csv({ separator: ';', price: ['1\u202f234,5', '−3,25'] }),
    'thousands commas': csv({ price: ['1,234.50', '(3.25)'] }),
    'a currency': csv({ price: ['$1,234.50', '-$3.25'] }),
    'NUL after cells': csv({ zip: ['00501\0\0'] }),
    'N/A': csv({ price: [undefined, undefined, 'N/A'] }),
    'a spreadsheet error': csv({ price: [undefined, undefined, '#DIV/0!'] }),
    'TRUE and FALSE': csv({ active: ['TRUE', 'False', 'TRUE'] }),
    'days first': csv({ sold: ['04/03/2024', '25/12/2024', '15/01/2023'] }),
    'months first': csv({ sold: ['3/4/2024', '12/25/2024', '1/15/2023'] }),
    'dates with dots': csv({ sold: ['4.3.2024', '25.12.2024', '15.01.2023'] }),
    'names of months': csv({ sold: ['Mar 4 2024', 'December 25, 2024', '15-Jan-23'] }),
    'a line for Excel': `sep=;\n${csv({ separator: ';' })}`,
    'a title': `Sales, spring\n\n${CSV}`,
    'a padded title': `Sales,,,,,\n,,,,,\n${CSV}`,
    'export details': `# by the till\nExported,2025-01-01\nRows,3\n${CSV}`,
    'group names': `Item,,,Sale,,\n${CSV}`,
    'a padded header': csv({ header: NAMES.map((name) => ` ${name}\u00a0`) }),
    'a header that comes again': CSV.replace('\n2,', `\n${NAMES}\n2,`),
    'a header that comes again with its byte-order mark': CSV.replace('\n2,', `\n\ufeff${NAMES}\n2,`),
    'empty rows': `${CSV.replace('\n2,', '\n\n,,,,,\n2,')},,,,,\n`,
    'an empty last column': CSV.replace(/(active|true|false)\n/g, '$1,\n'),
  }),
)('a table with %s gives the clean answers', (_way, content) => expectClean('shop.csv', content));

test.each(
  Object.entries({
    'on one line': JSON.stringify(DOCUMENTS),
    'under a key': `{"count": 3, "links": {"next": null}, "products": ${JSON_ARRAY}}`,
    'under a usual key, deep, beside another array': `{"errors": [{"a": 1}], "page": {"items": ${JSON_ARRAY}}}`,
    'as indented objects': DOCUMENTS.map((document) => JSON.stringify(document, null, 2)).join('\n'),
    'as lines with commas': JSON_LINES.replaceAll('}\n', '},\n'),
    'as lines': JSON_LINES,
    'with a comment and last commas': `// export\n${JSON_ARRAY.replace(/(true|\})\n/g, '$1,\n')}`,
    'with NaN': JSON_ARRAY.replace('"02134",', '"02134", "price": NaN,'),
    'with N/A': JSON_ARRAY.replace('"02134",', '"02134", "price": "N/A",'),
  }),
)('JSON %s gives the clean answers', async (_way, content) => {
  await expectClean('shop.json', content);
  await expectClean('shop.jsonl', content);
  await expectClean('stdin', content);
});

test('an encoding that cannot be told is asked for', async () => {
  const content = iconv.encode('город,река\nМосква,Москва\nСанкт-Петербург,Нева\n', 'windows-1251');
  await expect(read('a.csv', content)).rejects.toThrow(/neither UTF-8 nor Windows-1252.*--encoding/);
  const { documents } = await read('a.csv', content, { encoding: 'windows-1251' });
  expect(documents[1]).toEqual({ город: 'Санкт-Петербург', река: 'Нева' });
});

test('Windows-1252 that starts late, after UTF-8, is read and warned of', async () => {
  const content = Buffer.concat([
    Buffer.from(`a,b\né,1\n${'x,2\n'.repeat(40_000)}`),
    Buffer.from('caf\xe9,3', 'latin1'),
  ]);
  const { documents, warnings } = await read('a.csv', content);
  expect([documents[0].a, documents.at(-1).a]).toEqual(['é', 'café']);
  expect(warnings).toEqual([expect.stringContaining('Some lines of a.csv are not UTF-8')]);
});

test.each([
  ['a.xlsx', 'PK\x03\x04rest', /spreadsheet.*save the sheet as CSV/],
  ['a.csv.gz', gzipSync(CSV).subarray(0, 60), /incomplete gzip/],
  ['a.csv', '<?xml version="1.0"?><a>1,2</a>', /does not look like/],
  ['a.json', 'Not found, sorry', /does not look like/],
  ['a.json', JSON_ARRAY.slice(0, -2), /line 24: the file ends before its "\[" is closed/],
  ['a.json', JSON_ARRAY.slice(0, -8), /line 18: the value that starts here never ends/],
  ['a.json', '{"nodes": [{"a": 1}], "links": [{"b": 2}]}', /"nodes", "links".*--key/],
  ['a.csv', 'a,b\n1,2\n3,"four\n5,6\n', /a.csv line 3: a quote in this row is never closed/],
])('%s that cannot be read names the cause (%#)', async (name, content, message) => {
  await expect(read(name, content)).rejects.toMatchObject({
    code: 'BAD_FILE',
    message: expect.stringMatching(message),
  });
});
