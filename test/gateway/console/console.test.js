import { readdirSync, readFileSync } from 'node:fs';
import { parse, valueFromASTUntyped } from 'graphql';
import { expect, onTestFinished, test } from 'vitest';
import { printSearch } from '../../../gateway/console/client/ask/printSearch.js';
import { nameControls } from '../../../gateway/console/client/dialogs/nameControls.js';
import { binsOf } from '../../../gateway/console/client/facets/binsOf.js';
import { labelOf } from '../../../gateway/console/client/labels.js';
import { plotsOf } from '../../../gateway/console/client/table/plotsOf.js';
import { urlOf, viewOf } from '../../../gateway/console/client/View.js';
import { openIndex } from '../../../shards/local/openIndex.js';
import { startGateway } from '../../support/gateway.js';
import { runs, SEED, seeded } from '../../support/seed.js';

async function started(config) {
  const gateway = await startGateway(config);
  onTestFinished(gateway.close);
  return gateway;
}

test('the page and all that it names are served without a key, under a policy that allows nothing inline', async () => {
  const gateway = await started({ keys: [{ name: 'reader', key: 'k'.repeat(32), role: 'search', indexes: ['*'] }] });
  const page = await gateway.send('/?index=movies');
  expect(page.headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self';/);
  expect(page.headers.get('content-security-policy')).not.toContain('unsafe');
  const named = new Set([...(await page.text()).matchAll(/(?:src|href)="([^"]*)"/g)].map(([, path]) => path));
  expect([...named].sort()).toEqual(['console.css', 'console.js', 'console.svg']);
  for (const path of named) expect((await gateway.send(`/${path}`)).status).toBe(200);
});

test('the console can be turned off', async () => {
  expect((await (await started({ console: false })).send('/')).status).toBe(404);
});

const read = (path) => readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8');

test.each([
  ['console/built/console.js', ['chevrotain', 'lodash-es', 'eventsource-parser'], 'Apache License'],
  ['console/built/console-chart.js', ['chart.js', '@kurkle/color'], 'Chart.js Contributors'],
  ['site/built/function.js', ['chevrotain', 'snowball-stemmers', 're2js', 'entities'], 'Dr Martin Porter'],
])('%s carries the notices of its libraries', (path, names, words) => {
  const [, notices] = read(`dist/gateway/${path}`).split('/*! This file holds these libraries.');
  for (const name of names) expect(notices).toMatch(new RegExp(`^==.* ${name} \\d`, 'm'));
  expect(notices).toContain(words);
  expect(notices).toContain('Permission is hereby granted');
});

test('a chunk of the build carries the notices of its libraries', () => {
  const chunks = readdirSync(new URL('../../../dist/chunks', import.meta.url)).map((name) =>
    read(`dist/chunks/${name}`),
  );
  const withZod = chunks.filter((code) => code.includes('node_modules/zod/'));
  expect(withZod).not.toEqual([]);
  for (const code of withZod) expect(code).toMatch(/^== zod \d.*Permission is hereby granted/ms);
});

test('the dialog has a control for every flag that a load may advise', () => {
  const sources = readdirSync(new URL('../../../gateway/files', import.meta.url), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => read(`gateway/files/${name}`));
  const flags = new Set(sources.join().match(/(?<=[ `']--)[a-z-]+\b(?!\.\w)/g));
  const page = read('gateway/console/client/index.html');
  expect(flags).toContain('short-rows');
  expect([...flags].filter((flag) => !page.includes(`data-flag="${flag}"`))).toEqual([]);
});

test.each([
  ['Close it, or add --no-quotes.', 'Close it, or tick “no-quotes”.'],
  ['Add --date-order dmy or --date-order mdy.', 'Set “date-order” to Day first or mdy.'],
  ['For the rows inside, add --key a.b.', 'For the rows inside, set “key” to a.b.'],
  ['Correct --key, or leave it out.', 'Correct “key”, or leave it out.'],
  ['--id names another field, and --no-id keeps every row.', '“id” names another field, and “no-id” keeps every row.'],
  [
    '"add --id x" is no date. Run calla index a b --replace.',
    '"add --id x" is no date. Run calla index a b --replace.',
  ],
])('in the dialog, %s', (message, reworded) => {
  const controlOf = (flag) => ({ label: flag, isBox: flag.startsWith('no-'), choices: { dmy: 'Day first' } });
  expect(nameControls(message, controlOf)).toBe(reworded);
});

test('a line does not pass over empty bins: a count falls to zero there, and a mean has a gap', () => {
  const minute = (n) => Date.UTC(2024, 2, 1, 10, n);
  const rows = [5, 0, 1].map((n) => [new Date(minute(n)).toISOString(), 7, 9]);
  const figures = ['count', 'avg'].map((type) => ({ type, as: type }));
  const plots = plotsOf({ rows: [...rows, [null, 1, 1]] }, { by: [{ field: 'at', interval: '1m' }], figures });
  const lines = plots.map(({ series: [{ points }] }) => points.map(({ x, y }) => `${(x - minute(0)) / 60_000}:${y}`));
  expect(lines.map((line) => line.join(' '))).toEqual(['0:7 1:7 2:0 4:0 5:7', '0:9 1:9 2:null 4:null 5:9']);

  const [cut] = plotsOf({ rows }, { by: [{ field: 'at', interval: '1m' }], figures }, 6);
  expect(cut.series[0].points.map(({ y }) => y)).toEqual([7, 7, null, null, 7]);
});

test('bins of numbers stand as columns, without the documents that have no value', () => {
  const stats = { by: [{ field: 'n', interval: 5 }], figures: [{ type: 'count', as: 'count' }] };
  const [{ kind, ticks, note }] = plotsOf({ rows: [0, 5, null].map((key) => [key, 1]) }, stats);
  expect([kind, [...ticks.values()], note]).toEqual(['columns', ['0', '5'], '2 of 3 rows']);
});

test('of many lines the highest are drawn, and the chart says so', () => {
  const rows = Array.from({ length: 12 }, (_, n) => [`r${n}`, '2024-03-01T00:00:00.000Z', n]);
  const by = [{ field: 'route' }, { field: 'at', interval: 'day' }];
  const [{ series, note }] = plotsOf({ rows }, { by, figures: [{ type: 'count', as: 'count' }] });
  expect(series.map(({ name }) => name).join(' ')).toBe('r4 r5 r6 r7 r8 r9 r10 r11');
  expect(note).toContain('the 8 highest of 12 lines');
});

test('a view comes back from its URL, whatever its fields are called', () => {
  const ticks = new Map([
    ['__proto__', ['a&b', null, 0]],
    ['-x', [{ from: 1, to: 2.5 }]],
  ]);
  const view = {
    index: 'logs-*',
    text: 'a="#1" + b',
    mode: 'lql',
    ticks,
    facets: ['', 'a,b'],
    sort: { field: '-x', desc: false },
    page: 3,
    meaning: 0,
    isLive: true,
  };
  expect(viewOf(urlOf(view))).toEqual(view);
});

test('what cannot be read of a URL is left out', () => {
  const view = viewOf('?index=a&tick=[&tick=["a"]&tick=["a",{"b":1}]&facets=5&page=-2&meaning=101');
  expect(view).toEqual({ index: 'a', text: '', mode: 'lql', ticks: new Map(), page: 0, isLive: false });
});

test("users' text stays one string in the operation", () => {
  const args = {
    lql: '") { x } #\n\\ \u2028 😀',
    select: [{ field: '"}', values: [null, { from: -1e-7, to: 1e21 }] }],
  };
  const [search] = parse(printSearch(args, ['total'])).definitions[0].selectionSet.selections;
  expect(
    Object.fromEntries(search.arguments.map(({ name, value }) => [name.value, valueFromASTUntyped(value)])),
  ).toEqual(args);
});

test.each([
  [{ from: 1_500_000, to: 2_000_000 }, '1.5M to 2M'],
  [{ from: 1990, to: 2000 }, '1990 to 2000'],
  [{ from: '1990-01-01T00:00:00.000Z', to: '1995-01-01T00:00:00.000Z' }, '1990 to 1995 UTC'],
  [{ from: '1990-01-01T00:00:00.000Z', to: '1990-02-01T00:00:00.000Z' }, '1990-01 to 1990-02 UTC'],
  [{ from: '1990-01-01T10:00:00.000Z', to: '1990-01-01T10:00:05.000Z' }, '1990-01-01 10:00 to 10:00:05 UTC'],
  [{ from: '1990-01-01T00:00:00.000Z', to: '1990-01-01T06:00:00.000Z' }, '1990-01-01 00:00 to 06:00 UTC'],
])('the range %o reads "%s"', (range, label) => {
  expect(labelOf(range)).toBe(label);
});

test(`each bar is one bucket of the engine, and ticking it finds as many as it shows (CALLA_SEED=${SEED})`, async () => {
  const random = seeded();
  for (let run = 0; run < runs(40); run++) {
    const type = random.pick(['number', 'date']);
    const spread = 10 ** (type === 'date' ? random.between(1, 13) : random.between(-6, 12));
    const centre = spread * random.pick([0, 0, 3, -2]);
    const values = random.list(random.between(1, 60), () =>
      Number((centre + (random.next() - 0.5) * spread).toPrecision(2)),
    );
    const [written, read] =
      type === 'date' ? [(ms) => new Date(ms).toISOString(), (key) => new Date(key).getTime()] : [Number, Number];
    const kept = values.map((value) => read(written(value)));
    const index = await openIndex({ schema: { fields: { v: { type } } } });
    await index.put(kept.map((value) => ({ v: written(value) })));

    const { interval, edges } = binsOf(type, Math.min(...kept), Math.max(...kept), 1000);
    const { aggregations } = await index.search({ aggregations: { v: { type: 'histogram', field: 'v', interval } } });
    expect(edges.length).toBeLessThanOrEqual(33);
    for (const { key, count } of aggregations.v.buckets) {
      const at = edges.indexOf(read(key));
      expect(at, `${key} among ${edges}`).toBeGreaterThanOrEqual(0);
      expect(await index.count({ select: { v: [{ from: written(edges[at]), to: written(edges[at + 1]) }] } })).toBe(
        count,
      );
    }
    await index.close();
  }
});
