import { expect, test } from 'vitest';
import { read, readAll, streamOf } from './read.js';

async function column(cells, options, separator = ';') {
  const text = [`k${separator}v`, ...cells.map((cell) => `x${separator}"${cell}"`)].join('\n');
  const { documents, types, warnings } = await read('a.csv', text, options);
  return { type: types.v, values: documents.map((document) => document.v), warnings };
}

test.each([
  [['10001', '00501'], 'text', ['10001', '00501']],
  [['+4930123456', '12'], 'text', ['+4930123456', '12']],
  [['1', '9007199254740993'], 'integer', [1, '9007199254740993']],
  [['1', '9223372036854775808'], 'text', ['1', '9223372036854775808']],
  [['1', 'N/A', '-'], 'number', [1, undefined, undefined]],
  [['Minor', 'None', 'NA'], 'text', ['Minor', 'None', 'NA']],
  [['1,234', '5,5'], 'number', [1.234, 5.5]],
  [['1,234', '1,234,567', '12,34,567'], 'number', [1234, 1234567, 1234567]],
  [['0,125', "1'000", '1e3', '１２', '5-', '12%'], 'number', [0.125, 1000, 1000, 12, -5, 12]],
  [['$1', '€2'], 'text', ['$1', '€2']],
  [['1.2.10', '1.3.11'], 'text', ['1.2.10', '1.3.11']],
  [['2024-02-30', '2024-02-29'], 'text', ['2024-02-30', '2024-02-29']],
  [['Jun 12 1998', '2024/1/31'], 'date', ['1998-06-12', '2024-01-31']],
  [['1/13/68 12:05 AM', '1/2/69 5:30:09 pm'], 'date', ['2068-01-13T00:05:00', '1969-01-02T17:30:09']],
  [['2024-03-04 05:06:07.123456789 +0530'], 'date', ['2024-03-04T05:06:07.123456789+05:30']],
])('%j is a column of %s', async (cells, type, values) => {
  expect(await column(cells)).toMatchObject({ type, values });
});

test('the last of many rows still decides, and the warning shows it', async () => {
  const { type, values, warnings } = await column([...Array(20_000).fill('12'), 'about 12']);
  expect([type, values[0]]).toEqual(['text', '12']);
  expect(warnings).toEqual([expect.stringContaining('"about 12" (a.csv line 20002) is not a number')]);
});

test('a date that could start with either is an error that names the setting', async () => {
  const cells = ['01/01/2024', '03/04/2024'];
  await expect(column(cells)).rejects.toThrow(/a.csv line 3.*"03\/04\/2024".*no day is above 12.*--date-order/);
  expect((await column(cells, { dateOrder: 'dmy' })).values[1]).toBe('2024-04-03');
  expect((await column(cells, { dateOrder: 'mdy' })).values[1]).toBe('2024-03-04');
  expect((await column(cells, { schema: { fields: { v: { type: 'date', format: 'dd/MM/yyyy' } } } })).values).toEqual(
    cells,
  );
  expect((await column(cells, { schema: { fields: { v: { type: 'keyword' } } } })).values).toEqual(cells);
  await expect(column([...cells, '13/01/2024', '01/13/2024'])).rejects.toThrow(/the column has both/);
});

test('so is a mark that could be decimal, unless the separator tells', async () => {
  await expect(column(['1.234'])).rejects.toThrow(/line 2.*--decimal point or --decimal comma/);
  expect((await column(['1.234'], { decimal: 'comma' })).values).toEqual([1234]);
  expect((await column(['1.234', '1,234'], {}, ',')).values).toEqual([1.234, 1234]);
});

test('other columns and other files settle what one leaves open', async () => {
  const { documents } = await readAll([
    streamOf('a.csv', 'day;due;n;m\n03/04/2024;01/02/2024;1.234;0,5'),
    streamOf('b.csv', 'day;n\n13/04/2024;7'),
  ]);
  expect(documents[0]).toEqual({ day: '2024-04-03', due: '2024-02-01', n: 1234, m: 0.5 });
});

test('ids that differ as written stay different', async () => {
  expect((await read('a.csv', 'id,n\n1.1,1\n1.10,2')).documents.map(({ id }) => id)).toEqual(['1.1', '1.10']);
});

test('any header is a legal, distinct name', async () => {
  const { documents, types } = await read('a.csv', 'a,a,a_2,,__proto__\n1,2,3,4,x');
  expect(Object.entries(documents[0])).toEqual([
    ['a', 1],
    ['a_3', 2],
    ['a_2', 3],
    ['column_4', 4],
    ['__proto__', 'x'],
  ]);
  expect(Object.keys(types)).toContain('__proto__');
});

test('latitude and longitude make a point, if they are degrees', async () => {
  const { fields, warnings } = await read('a.csv', 'Lat,Long,pickup_lat,pickup_lng,xLat,xLon,flat\n1,2,3,4,95,6,7');
  expect(Object.entries(fields).filter(([, { type }]) => type === 'geo')).toEqual([
    ['location', { type: 'geo', from: ['Lat', 'Long'], stored: false }],
    ['pickup_location', { type: 'geo', from: ['pickup_lat', 'pickup_lng'], stored: false }],
  ]);
  expect(warnings).toEqual([expect.stringContaining('"xLat" and "xLon" make no point')]);
});

test('JSON stays as it was written, and its types come from every document', async () => {
  const { documents, fields } = await read(
    'a.jsonl',
    '{"id": 9007199254740993, "title": 1776, "at": "Jun 12 1998", "in": {"n": [1, "2"]}, "p": {"lat": 1, "lon": 2}}\n' +
      '{"id": 2, "title": "Up 12345678901234567"}',
  );
  expect(documents[0]).toMatchObject({ id: 9007199254740993n, title: 1776, at: 'Jun 12 1998' });
  expect(fields).toEqual({
    id: { type: 'integer' },
    title: { type: 'text', column: true },
    at: { type: 'date', format: 'MMM d yyyy' },
    'in.n': { type: 'number' },
    p: { type: 'geo' },
  });
});

test('what stands beside an array under an unusual key is not left out in silence', async () => {
  const { documents, warnings } = await read('a.json', '{"title": "Up", "cast": [{"name": "Ed"}, {"name": "Jordan"}]}');
  expect(documents).toHaveLength(2);
  expect(warnings).toEqual([expect.stringContaining('Only the array under "cast"')]);
});

test('an object with an id is one document, whatever it holds', async () => {
  const text = '{"id": "order-1", "items": [{"sku": "a"}, {"sku": "b"}]}';
  expect((await read('a.json', text)).documents).toEqual([JSON.parse(text)]);
  expect((await read('a.json', text, { key: 'items' })).documents).toEqual([{ sku: 'a' }, { sku: 'b' }]);
  await expect(read('a.json', text, { key: 'rows' })).rejects.toThrow(/no array under "rows"/);
});

test.each([
  ['Order Date,n\n45355,45355\n44576,44576', /"Order Date".*spreadsheet's dates/],
  ['name,n\na,1\nTotal,1', /line 3 looks like a row of totals/],
  ['name,weight\na,12 kg\nb,3.5 kg', /"weight" was read as text.*unit/],
  ['1,2\n3,4', /line 1 was read as the header.*--columns/],
  ['name,n\na,1\nb,N/A\nc,-', /"N\/A" \(a.csv line 3\) and 1 more like it were read as no value/],
])('%j gets a warning', async (text, warning) => {
  expect((await read('a.csv', text)).warnings).toEqual([expect.stringMatching(warning)]);
});
