import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { outputMatching, workspace } from '../gateway/cli/calla.js';
import { hasChromium, launchChromium, openPage } from '../support/chromium.js';
import { ROOT } from './pages.js';

/** `CALLA_EXAMPLES` names a copy of the examples, in a project that has the package installed. */
const EXAMPLES = process.env.CALLA_EXAMPLES ?? join(ROOT, 'docs/examples');
const { cwd, env } = workspace();
const options = { cwd, env: { ...env, PORT: '0', TMPDIR: cwd } };
const mainOf = (name) => join(EXAMPLES, name, 'main.mjs');

/** Resolves once the example prints its address. */
async function serving(name) {
  const child = spawn(process.execPath, [mainOf(name)], { ...options, stdio: ['ignore', 'pipe', 'inherit'] });
  const closed = once(child, 'close');
  const stop = () => child.kill() && closed;
  onTestFinished(stop);
  const { 1: url, input: output } = await outputMatching(child.stdout, /(http:\/\/127\.0\.0\.1:\d+)\S*\n/);
  return { url, output, stop };
}

const expectNothingLeft = () => expect(readdirSync(cwd)).toEqual([]);

test('the shop forgives typos, and a ticked facet keeps its counts', async () => {
  const { url, output, stop } = await serving('shop');
  expect(output).toContain('size=m]: 4 products\nRestocked 4; in stock in red: 4\nReindexed; under 900 grams: 18\n');
  expect(output).toContain('q=watreproof+jack: 9 products, first Fell <mark>waterproof</mark> <mark>jacket</mark>');
  expect(output).toContain('q=trainers: 9 products, first Fell <mark>running</mark> <mark>shoes</mark>');
  expect(output).toMatch(
    /colour=red: 3 products, .*red\n {2}read hikking as hiking\n {2}green 3, red 3, blue 2, black 1\n/,
  );

  const { hits } = await (await fetch(`${url}/search?q=sokcs&brand=Tarn&colour=red&colour=blue`)).json();
  expect(hits.map(({ id }) => id)).toEqual(['Tarn-wool socks-red']);
  await stop();
  expectNothingLeft();
});

test.skipIf(!hasChromium)("the shop's page follows the typing and the ticks", { timeout: 180_000 }, async () => {
  const { url } = await serving('shop');
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const { page, faults } = await openPage(browser, url);
  await page.getByText('36 found').waitFor();
  await page.getByRole('searchbox').fill('watreproof jack');
  await page.getByLabel('black (1)').click();
  await page.getByText('1 found').waitFor();
  expect(await page.getByRole('listitem').allInnerTexts()).toEqual(['Fell waterproof jacket, black: €160']);
  expect(await page.getByLabel('red (3)').isChecked()).toBe(false);
  expect(faults).toEqual([]);
});

test('the logs are searched as one, and the subscription follows them into a new index', async () => {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [mainOf('logs')], options);
  expect(stdout).toContain('Loaded 4,320 documents into logs');
  expect(stderr).toMatch(/line 4321 is dated 2099/);
  // Every fiftieth line is an error, and every second of those came from the private network.
  expect(stderr).toContain('3 of 44 hits');
  expect(stdout).toMatch(/504 +29\b.*sent +15\b/s);
  expect(stdout).toMatch(/that are kept:\n( {2}[\d-]{10} {2}[23]\n){7}\nShipped: created, created\n/);
  expect(stdout).toMatch(/Live, from logs-[\d-]{10}: mail: disk full/);
  expectNothingLeft();
});

test('the site is searched by section, with stems and typos', async () => {
  const { url, output, stop } = await serving('site');
  expect(output).toContain('watered:\n  /guides/tomatoes/#watering  <mark>Water</mark> evenly');
  expect(output).toContain('tomatos frost:\n  /blog/frost/  We lost half of the <mark>tomatoes</mark>');

  const { pages } = await (await fetch(`${url}/api/search?q=comp`)).json();
  expect(pages.map(({ title }) => title)).toEqual(['<mark>Compost</mark>']);
  expect(await (await fetch(url + pages[0].url)).text()).toContain('Turn the heap');
  await stop();
  expectNothingLeft();
});
