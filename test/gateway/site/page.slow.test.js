import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { hasChromium, launchChromium, openPage } from '../../support/chromium.js';
import { outputMatching, workspace } from '../cli/calla.js';
import { writeFiles } from './writeFiles.js';

const EXAMPLE = fileURLToPath(new URL('../../../docs/examples/site.mjs', import.meta.url));

describe.skipIf(!hasChromium)('the search page', () => {
  const calla = workspace();
  const servers = [];
  const soon = (read) => expect.poll(read, { timeout: 20_000 });
  let browser;
  let docs;
  let notes;
  let shop;

  async function preview(...args) {
    const server = spawn(process.execPath, args, { cwd: calla.cwd, env: { ...calla.env, PORT: '0' } });
    servers.push(server);
    return (await outputMatching(server.stdout, /(http:\S+)\n/))[1];
  }

  async function visit(url, options) {
    const { page, faults, close } = await openPage(browser, url, options);
    onTestFinished(async () => {
      await close();
      expect(faults).toEqual([]);
    });
    return page;
  }

  beforeAll(async () => {
    const markup = '&lt;img src=x onerror=alert(1)&gt;';
    const pages = Array.from({ length: 13 }, (_, i) => ({
      title: `Note ${i}`,
      permalink: `/${i}/`,
      type: 'note',
      content: 'kettle',
    }));
    pages.push({ title: markup, permalink: 'javascript:alert(1)', type: markup, content: `odd ${markup}` });
    await calla.ok('index', 'notes', calla.write('index.json', JSON.stringify(pages)));
    await calla.ok('bundle', 'notes', 'out', '--site', '--endpoint', '/find');
    writeFiles(
      join(calla.cwd, 'public'),
      Object.fromEntries(pages.slice(0, 13).map(({ title }, i) => [`n ${i}/index.html`, `<h1>${title}</h1>kettle`])),
    );
    await calla.ok('index', 'shop', 'public', '--base-url', 'https://example.org/shop/');
    await calla.ok('bundle', 'shop', '--site', '--endpoint', 'https://api.example.org/find');
    [browser, docs, notes, shop] = await Promise.all([
      launchChromium(),
      preview(EXAMPLE, join(calla.cwd, 'docs')),
      preview('out/preview.mjs'),
      preview('shop-search/preview.mjs', 'public'),
    ]);
  });
  afterAll(async () => {
    for (const server of servers) server.kill();
    await browser?.close();
  });

  test("finds a section of the project's docs as it is typed, and leads to its heading", async () => {
    const page = await visit(docs);
    await page.keyboard.type('hugo permali');
    const link = page.locator('li', { hasText: 'Site search' }).getByRole('link', { name: 'Hugo' });
    await link.waitFor();
    expect(await page.locator('mark').allTextContents()).toEqual(expect.arrayContaining(['Hugo', 'permalink']));
    await link.click();
    await page.waitForURL('**/site-search.html#hugo');
    expect(await page.locator(':target').textContent()).toBe('Hugo');
  });

  test('a type narrows the pages, by keyboard, and stays in the URL', async () => {
    const page = await visit(`${docs}?q=index`);
    const types = async () => [...new Set(await page.locator('li small').allTextContents())];
    await soon(async () => (await types()).length).toBeGreaterThan(1);
    const box = page.getByRole('checkbox', { name: /^reference/ });
    await box.press('Space');
    await soon(types).toEqual(['reference']);
    expect(await box.evaluate((element) => element === document.activeElement)).toBe(true);
    await page.reload();
    await soon(types).toEqual(['reference']);
  });

  test('gives more results on request, at phone width', async () => {
    const page = await visit(`${notes}?q=kettle`, { viewport: { width: 320, height: 600 } });
    await page.getByText('13 pages').waitFor();
    expect(await page.locator('li').count()).toBe(10);
    await page.getByText('More results').click();
    await soon(() => page.locator('li').count()).toBe(13);
    expect(await page.getByText('More results').isVisible()).toBe(false);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(320);
  });

  test('the preview of a site that will live elsewhere stays here, and Back returns to the same place', async () => {
    const page = await visit(`${shop}?q=kettle`, { viewport: { width: 320, height: 400 } });
    await page.getByText('More results').click();
    const link = page.locator('li a').nth(11);
    await link.scrollIntoViewIfNeeded();
    const [title, { y }] = [await link.textContent(), await link.boundingBox()];
    await link.click();
    await page.waitForURL(new URL(`/shop/n%20${title.split(' ')[1]}/`, shop).href);
    expect(await page.locator('h1').textContent()).toBe(title);
    await page.goBack();
    await soon(() => page.locator('li').count()).toBe(13);
    await soon(async () => (await link.boundingBox()).y).toBeCloseTo(y, -1);
    expect(await page.locator(':focus').textContent()).toBe(title);
  });

  test('markup in a page stays text, and a link that is a script is no link', async () => {
    const page = await visit(`${notes}?q=odd`);
    await soon(() => page.locator('li h2').allTextContents()).toEqual(['<img src=x onerror=alert(1)>']);
    expect(await page.locator('img, li [href]').count()).toBe(0);
  });

  test('says what was corrected and left out, as text', async () => {
    const page = await visit(`${notes}?${new URLSearchParams({ q: 'ketle "a<b>c"' })}`);
    await soon(() => page.getByRole('status').textContent()).toBe('13 pages Read ketle as kettle. Left out a<b>c.');
  });

  test('says when nothing matches, and when the function cannot be reached', async () => {
    const page = await visit(`${notes}?q=zzzzzz`);
    await page.getByText('No page matches.').waitFor();
    await page.context().setOffline(true);
    await page.getByRole('searchbox').fill('kettle');
    await soon(() => page.getByRole('status').textContent()).toContain('cannot be reached');
  });
});
