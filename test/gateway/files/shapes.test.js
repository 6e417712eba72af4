import iconv from 'iconv-lite';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { toUtf8 } from '../../../gateway/files/bytes/toUtf8.js';
import { read } from './read.js';

const lines = (...records) => records.map((record) => JSON.stringify(record)).join('\n');
const documentsOf = async (...args) => (await read(...args)).documents;
const containing = (...texts) => texts.map((text) => expect.stringContaining(text));

describe('a column of numbers', () => {
  const WHOLE = Array(20).fill('3');
  const column = async (name, cells, options, delimiter = ',') => {
    const text = [`${name}${delimiter}k`, ...cells.map((cell) => `"${cell}"${delimiter}x`)].join('\n');
    const { documents, warnings } = await read('a.csv', text, options);
    return [documents[0][name], warnings];
  };

  test.each([
    ['n', ['2,3', ...WHOLE], '2,3', ['--decimal comma']],
    ['n', ['9,99', '10', '12'], 9.99, ['read as a fraction']],
    ['n', ['9,99', '4,50', '12'], 9.99, []],
    ['n', ['2,3', '1.5', '2.5'], 2.3, ['another decimal mark']],
    ['n', ['1,200', ...WHOLE], 1200, []],
    ['n', ['1e+05', ...WHOLE], 100_000, []],
    ['n', ['1e3', '2e6', '5'], 1000, []],
    ['n', ['1e3', '2.5', '5'], 1000, []],
    ['n', ['12E3', '45E7', '5'], '12E3', ['looks like a code']],
    ['n', ['12E3', '2.5', '5'], 12_000, ['with an exponent']],
    ['n', ['1.120', '950', '2.300'], 1.12, ['--decimal comma']],
    ['n', ['1.120', '0.950'], 1.12, []],
    ['version', ['1.120', '1.9'], '1.120', ['last zero']],
    ['host', ['192.168.100.101', '172.217.168.206'], '192.168.100.101', []],
    ['n', ['192.168.100.101', '1.500.000'], 192_168_100_101, []],
    ['price', ['1.10', '2.50', '3.5'], 1.1, []],
    ['price', ['1.10', '1.1'], 1.1, ['same number as "1.10"']],
    ['appVersion', ['1.10', '1.9'], '1.10', ['last zero']],
    ['buildRev', ['1.10', '1.9'], '1.10', ['last zero']],
    ['added', ['45365', '45293'], 45_365, ["a spreadsheet's dates"]],
    ['paidAt', ['45365', '45293'], 45_365, ["a spreadsheet's dates"]],
    ['seats', ['45365', '45293'], 45_365, []],
    ['version', ['1.0', '1.9'], 1, []],
    ['n', ['0.5', '9007199254740993'], 0.5, ['lost its last digits']],
    ['sum', ['$   (1,200.50)', '$ -'], -1200.5, ['without the $']],
    ['sum', ['-   €', '(3) €'], 0, ['without the €']],
  ])('%s of %j starts with %j', async (name, cells, first, warnings) => {
    expect(await column(name, cells)).toEqual([first, containing(...warnings)]);
  });

  test('has a lone fraction between semicolons, or if the user or another column says so', async () => {
    expect(await column('n', ['2,3', ...WHOLE], {}, ';')).toEqual([2.3, []]);
    expect(await column('n', ['2,3', ...WHOLE], { decimal: 'comma' })).toEqual([2.3, []]);
    expect((await documentsOf('a.tsv', `n\tm\n2,3\t1,5\n${'3\t1,5\n'.repeat(20)}`))[0]).toEqual({ n: 2.3, m: 1.5 });
  });

  test('does not take its decimal mark from a list or an address in another', async () => {
    expect((await documentsOf('a.csv', 'host,m\n192.168.100.101,"1,200"'))[0].m).toBe(1200);
    const text = `n,m\n"2,3","1,200"\n${'3,5\n'.repeat(20)}`;
    expect((await documentsOf('a.csv', text))[0]).toEqual({ n: '2,3', m: 1200 });
  });
});

describe('a table', () => {
  test.each([
    ['code,name\n#fff,white\n#000,black', 2],
    ['#,name\n1,a\n#,b', 2],
    ['what,n\n# of items,3\nweight,4', 2],
    ['name,n\nAnn Lee,1\n,\nBo Kim,', 2],
    ['year,n\n2021,1\n\nnot known,\n2022,2', 3],
    ['# x,y\n1,2', 1],
    ['# name,colour\nann,red\nbob,blue', 2],
    ['country,2020,2021\nPeru,1,2', 1],
  ])('%j has no remark', async (text, count) => {
    const { documents, warnings } = await read('a.csv', text);
    expect([documents.length, warnings.filter((warning) => !warning.includes('as text'))]).toEqual([count, []]);
  });

  test.each([
    ['# by hand, twice\nname,colour\nann,red', 'line 2'],
    ['name,colour\n# checked, twice, by hand\nann,red', 'as a comment'],
    ['name,colour\nann,red\n\nSource: the shop\nAll rights reserved', 'footnote, with the 1 below'],
  ])('%j has one row', async (text, warning) => {
    expect(await read('a.csv', text)).toMatchObject({
      documents: [{ name: 'ann', colour: 'red' }],
      warnings: containing(warning),
    });
  });

  test('whose last row was cut short is still refused', async () => {
    await expect(read('a.csv', 'name,n\nAnn Lee,1\nBo Kim')).rejects.toThrow(/line 3: the row has 1 cell/);
  });

  test.each([
    ['Id,n\n1,a\n2,a', {}, ['--id Id']],
    ['Id,n\n1,a\n1,b', {}, []],
    ['Id,n\n1,a\n2,b', { id: 'n' }, []],
    ['Id,n\n1,a\n2,b', { id: false }, []],
  ])('%j with %j suggests %j', async (text, options, warnings) => {
    expect((await read('a.csv', text, options)).warnings).toEqual(containing(...warnings));
  });
});

describe('JSON', () => {
  const ROWS = [
    { id: 'a', n: 1 },
    { id: 'b', n: 2 },
  ];
  const HITS = ROWS.map(({ id, n }) => ({ _index: 'x', _id: id, _source: { n } }));

  test.each([
    [JSON.stringify({ took: 1, hits: { total: { value: 2 }, hits: HITS } }, null, 1), {}],
    [JSON.stringify(HITS), {}],
    [lines(...HITS), { schema: { dynamic: false, fields: { n: { type: 'number' } } } }],
    [lines({ create: { _id: 'a' } }, { n: 1 }, { index: {} }, ROWS[1]), {}],
    [`// export\n${lines({ index: { _id: 'a' } }, { n: 1 }, { index: {} }, ROWS[1])}`, {}],
    ['[{"_id":"a","n":{"$numberInt":"1"}},{"_id":{"$oid":"b"},"n":2}]', {}],
    ['{"a":{"n":1},"b":{"id":"b","n":2}}', { keyed: true }],
    ['{"a":{"n":1}}\n{"b":{"n":2}}', { keyed: true }],
    ['{"v":[{"x":1}],"users":{"a":{"n":1},"b":{"n":2}},"z":{"q":{}}}', { keyed: true, key: 'users' }],
    ['["id","n"]\n["a",1]\n["b",2]', {}],
    ['[["a",1],["b",2]]', { columns: ['id', 'n'] }],
    ['{"data":[["a",1],["b",2]],"columns":["id","n"]}', {}],
    ['{"columns":[{"name":"id"},{"name":"n"}],"rows":[["a",1],["b",2]]}', {}],
    ['{"range":"A1","values":[["id","n"],["a",1],["b",2]]}', { key: 'values' }],
  ])('%s with %j gives the plain documents', async (text, options) => {
    expect(await documentsOf('a.json', text, options)).toEqual(ROWS);
  });

  test('of MongoDB loses nothing in becoming plain', async () => {
    const record = {
      at: { $date: { $numberLong: '-86400000' } },
      long: { $numberLong: '9007199254740993' },
      prices: [{ $numberDecimal: '9.90' }, { $numberDouble: 'NaN' }],
      exact: { $numberDecimal: '0.12345678901234567890' },
      other: { $ref: 'users' },
    };
    expect(await documentsOf('a.json', lines(record))).toEqual([
      {
        at: '1969-12-31T00:00:00.000Z',
        long: 9007199254740993n,
        prices: [9.9, null],
        exact: '0.12345678901234567890',
        other: { $ref: 'users' },
      },
    ]);
  });

  test('stays wrapped for an index that has it so', async () => {
    const existing = { fields: { '_source.n': { type: 'number' } } };
    expect(await documentsOf('a.jsonl', lines(...HITS), { existing })).toEqual(HITS);
  });

  test('stays wrapped for an index that has only a UUID so', async () => {
    const [record, existing] = [{ u: { $uuid: 'a-b' } }, { fields: { 'u.$uuid': { type: 'text' } } }];
    expect(await documentsOf('a.jsonl', lines(record), { existing })).toEqual([record]);
  });

  test('with a _source of its own keeps the fields beside it', async () => {
    const fields = { title: 'Rain', _source: { name: 'feed' } };
    expect(await documentsOf('a.jsonl', lines({ _id: 'a', ...fields }))).toEqual([{ _id: 'a', ...fields }]);
    expect(await documentsOf('a.jsonl', lines({ _id: { $oid: 'a' }, ...fields }))).toEqual([{ id: 'a', ...fields }]);
  });

  test('for _bulk has bad rows where it does not add a document', async () => {
    const action = (verb, _id) => ({ [verb]: { _id } });
    const text = lines(
      action('delete', 'x'),
      action('update', 'y'),
      { doc: {} },
      action('index', 'z'),
      action('index', 'a'),
      { n: 1 },
      { n: 5 },
      action('index', 'last'),
    );
    const bad = [];
    expect(await documentsOf('a.ndjson', text, { onBadRow: ({ line }) => bad.push(line) })).toEqual([ROWS[0]]);
    expect(bad).toEqual([1, 3, 4, 7, 8]);
  });

  test('keeps a long key whole', async () => {
    const id = 'k'.repeat(300);
    expect(await documentsOf('a.json', lines({ [id]: { n: 1 } }), { keyed: true })).toEqual([{ id, n: 1 }]);
  });

  test.each([
    ['{"users":{"a":{"n":1},"b":{"n":2}}}', ['--keyed --key "users"']],
    ['{"range":"A1","values":[["id"],["a"]]}', ['--key values']],
    ['{"server":{"port":1},"client":{"retries":2}}', []],
  ])('%s is one document, and suggests %j', async (text, warnings) => {
    expect(await read('a.json', text)).toMatchObject({
      documents: [JSON.parse(text)],
      warnings: containing(...warnings),
    });
  });

  test.each([
    ['[[1,2],[3,4]]', {}, /not a header.*--columns/],
    ['[["a","b"],\n[3]]', {}, /line 2: the row has 1 of 2 values/],
    ['[{"a":1}]', { keyed: true }, /is not an object/],
    ['{"a":{"n":1}}', { keyed: true, key: 'b' }, /no object under "b"/],
    [
      lines(Object.fromEntries(Array.from({ length: 100 }, (_, n) => [n, { n }]))),
      { limits: { fields: 40 } },
      /add --keyed/,
    ],
  ])('that cannot be read names the cause (%#)', async (text, options, message) => {
    await expect(read('a.json', text, options)).rejects.toThrow(message);
  });
});

test('for an index that takes any type, no field is declared and JSON stays as it is', async () => {
  const options = { existing: { dynamic: 'any' }, limits: { fields: 2 } };
  const records = [
    { status: 200, on: '03/04/2024' },
    { status: 'N/A', a: 1, b: 1, c: 1 },
  ];
  const json = await read('a.jsonl', lines(...records), options);
  expect([json.documents, json.fields, json.warnings]).toEqual([records, {}, []]);
  const table = await read('a.csv', 'n,zip\n1,00501', options);
  expect([table.documents, table.fields]).toEqual([[{ n: 1, zip: '00501' }], {}]);
});

test('a stand-in for no address is noticed however late it comes, and kept where any type is taken', async () => {
  const records = [...Array(200).fill({ client: '10.0.0.1' }), { client: 'unknown' }];
  const fields = { client: { type: 'ip' } };
  const strict = await read('a.jsonl', lines(...records), { existing: { fields } });
  expect([strict.documents.at(-1), strict.warnings]).toEqual([{ client: null }, containing('line 201')]);
  const loose = await read('a.jsonl', lines(...records), { existing: { fields, dynamic: 'any' } });
  expect([loose.documents, loose.warnings]).toEqual([records, []]);
});

describe('a log', () => {
  test.each([
    ['2024-03-01 10:00:01,250 INFO up', '2024-03-01T10:00:01.250'],
    ['[2024-03-01T10:00:01+01:00] up', '2024-03-01T10:00:01+01:00'],
    ['2024/03/01 10:00:01 [error] 7#7: down', '2024-03-01T10:00:01'],
    ['10.0.0.1 - - [01/Mar/2024:10:00:01 -0700] "GET / HTTP/1.1" 200', '2024-03-01T10:00:01-07:00'],
    ['[Fri Mar 01 10:00:01.5 2024] [core:error] down', '2024-03-01T10:00:01.5'],
    ['Fri Mar 01 2024 10:00:01 GMT+0100 (CET) up', '2024-03-01T10:00:01+01:00'],
    ['Wed Mar  1 10:00:01 CET 2023 up', '2023-03-01T10:00:01'],
    ['25.03.2024 10:00:01;INFO;up', '2024-03-25T10:00:01'],
    ['Dec 31 23:00:01 host cron[7]: ran', '2024-12-31T23:00:01'],
    ['Jan  2 10:00:01 host cron[7]: ran', '2025-01-02T10:00:01'],
    ['2024-02-30 10:00:01 never', undefined],
    ['    at main, line 4', undefined],
    ['INFO started, port 80', undefined],
    ['404', undefined],
  ])('line %j is at %s', async (message, at) => {
    vi.setSystemTime('2025-01-02T12:00:00Z');
    onTestFinished(() => vi.useRealTimers());
    expect(await documentsOf('app.log.1', `${message}\n\n${message}\n`)).toEqual([
      { at, message },
      { at, message },
    ]);
  });

  test.each([
    ['PST [7] LOG: up', ['in PST were read as UTC']],
    ['UTC [7] LOG: up', []],
    ['GET /', []],
    ['est parti', []],
  ])('with %j after the time warns of %j', async (rest, warnings) => {
    const { warnings: given } = await read('app.log', `2024-03-01 10:00:01 ${rest}\n`.repeat(2));
    expect(given).toEqual(containing(...warnings));
  });

  test('gives the lines of a stack trace the time of the line above', async () => {
    const text = 'starting\n2024-03-01 10:00:01 ERROR\nTypeError: no\n    at main\n2024-03-02 09:00:00 up\n';
    const times = (await documentsOf('app.log', text)).map(({ at }) => at);
    expect(times).toEqual([undefined, ...Array(3).fill('2024-03-01T10:00:01'), '2024-03-02T09:00:00']);
  });

  test('is dated for a field that has a format of its own', async () => {
    const existing = { fields: { at: { type: 'date', format: 'epochSeconds' } } };
    const [{ at }] = await documentsOf('app.log', '[01/Mar/2024:10:00:01 -0700] up\n', { existing });
    expect(at).toBe('2024-03-01T10:00:01-07:00');
  });

  test('loses its colour codes', async () => {
    expect(await documentsOf('app.log', '\x1b[32m2024-03-01 10:00:01\x1b[0m up')).toEqual([
      { at: '2024-03-01T10:00:01', message: '2024-03-01 10:00:01 up' },
    ]);
  });

  test.each(['level,n\nINFO,1\n', '{"level":"INFO","n":1}\n', '[{"level":"INFO","n":1}]'])(
    'that holds %j is read as that, unless its format is given',
    async (text) => {
      expect(await documentsOf('app.log', text)).toEqual([{ level: 'INFO', n: 1 }]);
      expect((await documentsOf('app.log', text, { format: 'log' }))[0]).toEqual({ message: text.split('\n')[0] });
    },
  );
});

test.each([
  ['<meta charset="windows-1251">', 'windows-1251', 'Москва'],
  ['<meta http-equiv="Content-Type" content="text/html; charset=Shift_JIS">', 'shift_jis', '東京の天気'],
  ['<meta charset=latin2>', 'iso-8859-2', 'Łódź'],
  ['<meta charset="iso-8859-1">', 'utf-8', 'Café'],
])('a page with %s, saved as %s, is read rightly', async (meta, encoding, title) => {
  const page = iconv.encode(`<!doctype html><html><head>${meta}<title>${title}</title></head><p>Text`, encoding);
  for (const name of ['a.html', 'upload']) {
    expect(await read(name, page)).toMatchObject({ documents: [{ title }], warnings: [] });
  }
});

test("a stream of syslog's lines is not held back as a page is", async () => {
  async function* endless() {
    yield Buffer.from('<134>started\n');
    await new Promise(() => {});
  }
  expect(String((await toUtf8('-', endless(), {}).next()).value)).toBe('<134>started\n');
});

test('a key reaches into each line of JSON Lines that have it', async () => {
  const pages = lines({ results: [{ n: 1 }, { n: 2 }] }, { results: [{ n: 3 }] });
  expect(await documentsOf('a.jsonl', pages, { key: 'results' })).toEqual([{ n: 1 }, { n: 2 }, { n: 3 }]);
  expect(await documentsOf('a.jsonl', lines({ n: 1 }), { key: 'results' })).toEqual([{ n: 1 }]);
  expect(await documentsOf('a.jsonl', lines({ results: 2 }), { key: 'results' })).toEqual([{ results: 2 }]);
});
