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

test('the shop restocks a variant, corrects a type and forgives typos', async () => {
  const { output, stop } = await serving('shop');
  expect(output).toContain('size=m]: 4 products\nRestocked 4; in stock in red: 4\nReindexed; under 900 grams: 18\n');
  expect(output).toContain('Read watreproof as waterproof: Fell <mark>waterproof</mark> <mark>jacket</mark>');
  await stop();
  expectNothingLeft();
});

test.skipIf(!hasChromium)("the shop's page follows the typing and the ticks", { timeout: 180_000 }, async () => {
  const { url } = await serving('shop');
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const { page, faults } = await openPage(browser, url);
  const textsOf = (selector) => page.locator(selector).allInnerTexts();
  const expectFound = (count) =>
    expect.poll(() => textsOf('.ais-Stats-text'), { timeout: 30_000 }).toEqual([`${count} found`]);
  const box = page.getByPlaceholder('Try:');
  await expectFound(37);

  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  await box.pressSequentially('onerr');
  await expectFound(1);
  expect(requests).toEqual(Array(5).fill(`${url}/graphql`));
  expect(await textsOf('#hits h3')).toEqual(['<img src=x onerror=alert(1)> name tag']);
  await page.getByPlaceholder('Brand').fill('bol');
  await page.locator('#brands mark').waitFor();
  expect(await textsOf('#brands .ais-RefinementList-labelText')).toEqual(['<b>Bold</b> & Co']);
  expect(await page.locator('img, b').count()).toBe(0);
  await page.getByPlaceholder('Brand').fill('');

  await box.fill('watreproof jack');
  await expectFound(9);
  await page.getByLabel('Tarn').click();
  await expectFound(2);
  expect(await textsOf('#brands .ais-RefinementList-count')).toEqual(['2', '4', '3']);
  await page.getByLabel('On sale').click();
  await expectFound(1);
  expect(await textsOf('#hits h3')).toEqual(['Tarn waterproof jacket, green']);
  expect(await textsOf('#hits h3 mark')).toEqual(['waterproof', 'jacket']);

  await page.getByRole('button', { name: 'Clear refinements' }).click();
  await expectFound(9);
  await box.fill('');
  await page.getByRole('link', { name: 'Footwear' }).click();
  await page.getByRole('link', { name: 'Hiking' }).click();
  await expectFound(9);
  await page.getByRole('combobox').selectOption('Dearest first');
  await page.locator('#hits li:first-child', { hasText: '€150' }).waitFor();
  await page.locator('.ais-RangeInput-input--max').fill('140');
  await page.getByRole('button', { name: 'Go' }).click();
  await expectFound(7);
  expect(await textsOf('#hits data')).toEqual(['€140', '€140', '€140', '€130', '€130', '€130']);
  await page.getByRole('link', { name: 'Page 2', exact: true }).click();
  await expect.poll(() => textsOf('#hits data'), { timeout: 30_000 }).toEqual(['€130']);
  expect(faults).toEqual([]);
});

test('the logs are searched as one, and the subscription follows them into a new index', async () => {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [mainOf('logs')], options);
  expect(stdout).toContain('Loaded 4,320 documents into logs');
  expect(stderr).toMatch(/line 4321 is dated 2099/);
  // Every fiftieth line is an error, and every second of those came from the private network.
  expect(stderr).toContain('3 of 44 hits');
  expect(stdout).toMatch(/504 +29\b.*sent +15\b/s);
  // The five questions of docs/lql.md.
  expect(stdout).toMatch(/service +slow\nmail +1,2\d\d/);
  expect(stdout).toMatch(/at +count\n(\S+T00:00:00.000Z +[23]\n){6}\n/);
  expect(stdout).toMatch(/client +count\n(203\.0\.113\.\d+ +18\n){3}\n/);
  expect(stdout).toMatch(/status +clients\n200 +\d+\n504 +10\nsent +375\n/);
  expect(stdout).toMatch(/service +last +count\napi +\S+Z +29\nmail +\S+Z +29\nweb +\S+Z +29\n/);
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

// The model's packages are those of this clone.
test.skipIf(process.env.CALLA_EXAMPLES)('a real model finds what no word does', { timeout: 180_000 }, async () => {
  const { stdout } = await promisify(execFile)(process.execPath, [mainOf('meaning')], options);
  expect(stdout).toContain('from title, body; by universal-sentence-encoder-lite');
  for (const title of ['Reset your password', 'Refunds', 'Delivery times']) {
    expect(stdout).toContain(`by words: nothing\n  with meaning: ${title}\n`);
  }
  expectNothingLeft();
});
