import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import stringWidth from 'string-width';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { outputMatching, sample, workspace } from './calla.js';

const { run, ok, json, write, start } = workspace();
const MOVIES = JSON.parse(readFileSync(sample('movies.json'), 'utf8'));
const ODD = [
  { id: 'a', note: '=HYPERLINK("x")', n: -1, '@b\x1b[2J': '東京 red \x1b]0;title\x07\u009b2J\u202e <b>' },
  { id: 'b', note: 'two\nlines; +1', tags: ['x', null, 'red fox'] },
];

beforeAll(async () => {
  await ok('index', 'movies', sample('movies.json'), '--shards', '4');
  await ok('index', 'odd', write('odd.json', JSON.stringify(ODD)));
});

test('the command line, LQL in GraphQL and the query tree give the same right hits', async () => {
  const lql = 'Director=spielberg and "IMDB Rating">=7.5 returns Title';
  const expected = MOVIES.filter((movie) => /spielberg/i.test(movie.Director) && movie['IMDB Rating'] >= 7.5);
  const { total, hits } = await json('search', 'movies', lql, '--limit', '50');
  expect(total).toBe(expected.length);
  expect(hits.map(({ fields }) => fields)).toEqual(expected.map(({ Title }) => ({ Title })));

  const server = start('serve', '--port', '0');
  onTestFinished(() => server.kill());
  const [, url] = await outputMatching(server.stderr, /GraphQL +(\S+)\n/);
  const query = `query ($lql: String) {
    text: search(index: "movies", lql: $lql, limit: 50) { hits { id score } }
    tree: search(index: "movies", limit: 50, query: {and: [
      {equals: {field: "Director", value: "spielberg"}}, {range: {field: "IMDB Rating", gte: 7.5}}
    ]}) { hits { id score } }
  }`;
  const body = JSON.stringify({ query, variables: { lql } });
  const response = await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
  const same = { hits: hits.map(({ id, score }) => ({ id, score })) };
  expect(await response.json()).toEqual({ data: { text: same, tree: same } });
  server.kill('SIGTERM');
  expect(await once(server, 'exit')).toEqual([0, null]);
});

test('stats prints a table, CSV that is safe for spreadsheets, or JSON', async () => {
  const top = 'stats count(), avg("IMDB Rating") as rating by "Major Genre" sort by count desc limit 2';
  const { stdout, stderr } = await run('search', 'movies', top);
  expect(stdout).toBe('Major Genre  count  rating\nDrama          789    6.77\nComedy         675    5.85\n');
  expect(stderr).toMatch(/^2 of 13 rows from 3,201 hits in /);
  const lql = 'stats min(n) as "=least" by note';
  const rows = [
    [ODD[0].note, -1],
    [ODD[1].note, null],
  ];
  expect((await json('search', 'odd', lql)).table).toEqual({ columns: ['note', '=least'], rows });
  const csv = await run('search', 'odd', lql, '--csv');
  expect(parse(csv.stdout)).toEqual([
    ['note', "'=least"],
    [`'${ODD[0].note}`, '-1'],
    [ODD[1].note, ''],
  ]);
  const lines = (await run('search', 'odd', lql, '--all')).stdout.trimEnd().split('\n');
  expect(lines.map((line) => Object.values(JSON.parse(line)))).toEqual(rows);
});

test('a table fits the width, shows what was asked about, and draws facets as bars', async () => {
  const lql = '"IMDB Votes">0 or * sort by "IMDB Votes" desc limit 2 facet "Major Genre"';
  const { stdout, stderr } = await run('search', 'movies', lql, { env: { COLUMNS: '60' } });
  expect(Math.max(...stdout.split('\n').map((line) => stringWidth(line)))).toBeLessThanOrEqual(60);
  expect(stdout).toMatch(/^Title .*IMDB Votes\nThe Shawshank Redemption .*519541\n/);
  expect(stdout).toMatch(/Drama +789 +█{20}\n +Comedy +675 +█{17}\W\n +Action +420 .*\(missing\) +275\n$/s);
  expect(stderr).toMatch(/^2 of 3,201 hits in /);
});

test('matches are coloured, unless NO_COLOR says otherwise, and no control character of a document gets out', async () => {
  const coloured = await ok('search', 'odd', 'red', '--long', { env: { FORCE_COLOR: '1' } });
  expect(coloured).toContain('x, \x1b[1m\x1b[33mred\x1b[39m\x1b[22m fox');
  const plain = await ok('search', 'odd', 'red facet "@b\x1b[2J"', '--explain', {
    env: { FORCE_COLOR: '1', NO_COLOR: '1' },
  });
  expect(plain).toContain('東京 red \\u001b]0;title\\u0007\\u009b2J\\u202e <b>');
  expect(plain).toMatch(/─ [\d.]+ idf/);
  const exported = await ok('search', 'odd', '--all');
  expect(exported.trim().split('\n').map(JSON.parse)).toEqual(ODD);
  expect(plain + exported).not.toMatch(/[^\P{Cc}\n]|\u202e/u);
});

test('CSV holds every match, and no cell is a formula', async () => {
  expect(parse(await ok('search', 'odd', 'returns _id, note, n, tags', '--csv'))).toEqual([
    ['_id', 'note', 'n', 'tags'],
    ['a', `'=HYPERLINK("x")`, '-1', ''],
    ['b', 'two\nlines; +1', '', '["x",null,"red fox"]'],
  ]);
  const rows = parse(await ok('search', 'movies', '--all', '--csv'), { columns: true });
  expect(rows.map((row) => row.Title)).toEqual(MOVIES.map((movie) => String(movie.Title ?? '')));
});

test('variables are values, a query may start with a minus, and several indexes answer as one', async () => {
  const args = ['-Title=$not Director in $who', '--var', 'not=hulk', '--var', 'who=["Ang Lee"]', '--count'];
  const expected = MOVIES.filter(({ Director, Title }) => Director === 'Ang Lee' && Title !== 'Hulk');
  expect(await ok('search', 'movies,od*', ...args)).toBe(`${expected.length}\n`);
});

test.each([
  [['movies', 'Title=(a'], 2, /^LQL_SYNTAX .*\n( +)Title=\(a\n\1 {6}\^\n$/],
  [['movies', 'Title=$x'], 2, /^BAD_QUERY /],
  [['movies', 'x', '--jsno'], 2, /^USAGE .*--jsno/],
  [['movies', 'x', '--words', 'all'], 2, /^USAGE .*need --q/],
  [['movies', '--q', 'x', '--text'], 2, /cannot be used with/],
  [['movies', '--q', 'gladeat', '--no-typos'], 0, /^No hits/],
  [['movies', '--q', 'gladia', '--no-typos', '--no-typeahead'], 0, /^No hits/],
  [['movies', '--q', 'gladiator qqqq', '--words', 'all'], 0, /^No hits/],
  [['moves', 'x'], 1, /^NOT_FOUND .*Did you mean "movies"/],
  [['movies', 'titel=x'], 0, /Did you mean "Title".*\nNo hits/],
])('search %j ends with status %i and a message', async (args, status, message) => {
  expect(await run('search', ...args)).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
});

test('--q says what it corrected and left out, in every form of output', async () => {
  const said = 'Read "gladeator" as "gladiator". Left out "qqqq".\n';
  const asked = ['search', 'movies', '--q', 'qqqq gladeator', 'returns Title'];
  const [table, all, count, result] = await Promise.all([
    run(...asked),
    run(...asked, '--all'),
    run(...asked, '--count'),
    json('search', 'movies', 'qqqq gladeator', '--q'),
  ]);
  expect(table).toMatchObject({ stdout: expect.stringContaining('Gladiator'), stderr: expect.stringContaining(said) });
  expect(all).toEqual({ status: 0, stdout: '{"Title":"Gladiator"}\n', stderr: said });
  expect(count).toEqual({ status: 0, stdout: '1\n', stderr: said });
  expect(result.interpretation).toEqual({ corrected: [{ from: 'gladeator', to: 'gladiator' }], dropped: ['qqqq'] });
});

test('the words of --q are never flags, nor commands to the terminal', async () => {
  expect(await ok('search', 'odd', '--q', '--fox', '--count')).toBe('1\n');
  const { stderr } = await run('search', 'odd', '--q', 'fox "a\x1b[2J\u202eb"', '--count');
  expect(stderr).toBe('Left out "a\\u001b[2J\\u202eb".\n');
});

test("a schema's language is kept, shown, and used by search and filter", async () => {
  const schema = write('german.json', '{"language": "german"}');
  const file = write('rooms.jsonl', '{"name":"Küche"}\n');
  await ok('index', 'rooms', file, '--schema', schema);
  const asked = ['--q', 'die kueche', '--words', 'all', '--count'];
  expect(
    await Promise.all([
      ok('schema', 'rooms').then(JSON.parse),
      ok('inspect', 'rooms'),
      ok('search', 'rooms', ...asked, '--no-typos'),
      ok('filter', ...asked, file, '--schema', schema),
    ]),
  ).toMatchObject([{ language: 'german' }, expect.stringContaining(', in german\n'), '1\n', '1\n']);
});

test('filter --q takes the words as typed', async () => {
  const lines = ['OtterBox cases', 'Otter box cave', 'Otter'].map((name) => `${JSON.stringify({ name })}\n`);
  const file = write('offers.jsonl', lines.join(''));
  expect(await ok('filter', '--q', 'otter box case', file)).toBe(lines[0]);
  expect(await ok('filter', '--q', 'cave case', '--words', 'any', file)).toBe(lines[0] + lines[1]);
});

test('a closed pipe ends it quietly', async () => {
  const child = start('search', 'movies', '--all');
  let stderr = '';
  child.stderr.on('data', (chunk) => {
    stderr += chunk;
  });
  child.stdout.once('data', () => child.stdout.destroy());
  expect([await once(child, 'close'), stderr]).toEqual([[0, null], '']);
});

test('the prompt answers each line, pages, and goes on after a mistake', async () => {
  const input = 'returns id limit 1\n.next\n.next\nn=(\nnote=lines returns id\n.exit\nreturns note\n';
  const { status, stdout, stderr } = await run('search', 'odd', { input });
  expect(stdout).toBe('id\na\nid\nb\nid\nb\n');
  expect(stderr).toMatch(/last page.*LQL_SYNTAX/s);
  expect(status).toBe(2);
});

test('takes like, pin, ticked ranges and aggregations, and draws what buckets nest', async () => {
  const [{ id }] = (await json('search', 'movies', 'Title=="The Godfather"')).hits;
  const like = ['search', 'movies', '--like', id, '--select', '{"IMDB Rating": [{"gte": 7, "lte": 9}]}'];
  const { hits } = await json(...like);
  expect(hits[0].fields.Title).toMatch(/Godfather/);
  expect((await json(...like, '--pin', hits[3].id)).hits[0].id).toBe(hits[3].id);

  const nested = {
    best: { type: 'max', field: 'IMDB Rating' },
    top: { type: 'topHits', size: 1, sort: ['-IMDB Rating'], fields: ['Title'] },
  };
  const by = {
    type: 'terms',
    field: 'Director',
    search: 'coppola',
    order: { by: 'best', desc: true },
    aggregations: nested,
  };
  const { stdout } = await run('search', 'movies', '--limit', '0', '--aggregations', JSON.stringify({ by }));
  expect(stdout).toMatch(/^by\n +Francis Ford Coppola +\d+ +best 9\.2 /);
  expect(stdout).toMatch(/by: Sofia Coppola > top\n.*Title.*\n.*Lost in Translation/);
  expect(await ok('search', 'movies', 'stats count()', '--aggregations', JSON.stringify(nested))).toMatch(
    /^count\n3,201\n\nbest +9\.2\n\ntop\n/,
  );
});

test('vectors come from a table, and are searched by flags or LQL', async () => {
  const schema = write('vectors.json', JSON.stringify({ fields: { v: { type: 'vector', dimensions: 2 } } }));
  const table = write(
    'food.csv',
    'id,title,v\na,red apple,"[1, 0]"\np,pear,"[0.9,0.1]"\nb,red beet,"[-1e-1,0.9]"\nw,wine,\n',
  );
  await ok('index', 'food', table, '--schema', schema);
  const ids = async (...args) => (await json('search', 'food', ...args)).hits.map(({ id }) => id).join('');
  expect(await ids('--nearest', 'v', '--near-vector', '-0.1,1', '--k', '2', '--exact')).toBe('bp');
  expect(await ids('--q', 'wine', '--nearest', 'v', '--near-id', 'a', '--k', '1', '--weight', '0.9')).toBe('pw');
  expect(await ids('red nearest(v, $v)', '--var', 'v=[0,1]')).toBe('ba');
  expect(await ok('search', 'food', 'nearest(v, [1, 0]) limit 1', '--csv')).toBe('id,title\na,red apple\n');
  expect((await run('search', 'food', 'red', '--k', '2')).stderr).toContain('Name it with --nearest');
  expect((await run('search', 'food', '--nearest', 'red fruit')).stderr).toContain('names the field "red fruit"');
});
