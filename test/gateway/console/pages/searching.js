import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { loadFiles } from '../../../../gateway/files/loadFiles.js';
import { removeFolder, temporaryFolder } from '../../../support/folders.js';
import { startGateway } from '../../../support/gateway.js';
import { sample } from '../../cli/calla.js';
import { hasChromium } from './browser.js';
import { ConsolePage } from './ConsolePage.js';

const MOVIES = JSON.parse(readFileSync(sample('movies.json'), 'utf8'));
const SPIELBERG = MOVIES.filter(({ Director }) => Director === 'Steven Spielberg');
const MARKUP = '<img src=x onerror=alert(1)>';

describe.skipIf(!hasChromium)('searching in the console', () => {
  const data = temporaryFolder();
  let gateway;
  const open = (parameters, options) => ConsolePage.open(gateway, { index: 'movies', ...parameters }, options);

  beforeAll(async () => {
    await loadFiles(join(data, 'movies'), [sample('movies.json')], { shards: 4 });
    gateway = await startGateway({ data });
    const odd = (id, tag) =>
      JSON.parse(`{"id": "${id}", "title": "${MARKUP} & odd", "__proto__": "${tag}", "${MARKUP}": "${tag}"}`);
    await gateway.create('odd', [odd(MARKUP, MARKUP), odd('b', MARKUP), odd('c', 'plain'), odd('d', 'plain')]);
    await gateway.alias('both', ['movies', 'odd']);
  });
  afterAll(async () => {
    await gateway?.close();
    removeFolder(data);
  });

  test('results follow the typing, with colours, highlights, the time and the shards', async () => {
    const ui = await open();
    expect(await ui.total()).toBe(MOVIES.length);
    await ui.page.keyboard.type('Director=spielberg and "IMDB Rating">=8');
    expect(await ui.total()).toBe(SPIELBERG.filter((movie) => movie['IMDB Rating'] >= 8).length);
    expect(await ui.texts('#colours .lql-field')).toEqual(['Director', '"IMDB Rating"']);
    expect(new Set(await ui.texts('.hit mark'))).toEqual(new Set(['Spielberg']));
    expect(await ui.texts('#status')).toEqual([expect.stringMatching(/ in [\d.]+ m?s 4 of 4 shards$/)]);
  });

  test('a slow answer does not overwrite a later one', async () => {
    const ui = await open();
    const held = new Promise((resolve) => {
      ui.page.route('**/graphql', (route) =>
        route.request().postData().includes('jaws') ? resolve(route) : route.continue(),
      );
    });
    await ui.box.fill('jaws');
    const route = await held;
    await ui.box.fill('Title=amistad');
    await ui.settled();
    await route.continue();
    await gateway.ids('movies', 'jaws');
    expect(await ui.titles()).toEqual(['Amistad']);
  });

  test('completes fields, operators and values by keyboard', async () => {
    const ui = await open();
    const { keyboard } = ui.page;
    await keyboard.type('major');
    await keyboard.press('Tab');
    await keyboard.type(' ');
    for (const key of ['Control+Space', 'ArrowDown', 'Enter']) await keyboard.press(key);
    await keyboard.type('west');
    await ui.page.getByRole('option', { name: 'western' }).waitFor();
    await keyboard.press('Tab');
    expect(await ui.box.inputValue()).toBe('"Major Genre" =western');
    expect(await ui.total()).toBe(MOVIES.filter((movie) => movie['Major Genre'] === 'Western').length);
  });

  test('completes a name from its first word, leaves a finished word alone, and knows every place for a value', async () => {
    const ui = await open();
    const tabbed = async (text, option) => {
      await ui.box.fill(text);
      await ui.page.locator('#completions').getByRole('option', { name: option, exact: true }).waitFor();
      await ui.page.keyboard.press('Tab');
      return ui.box.inputValue();
    };
    expect(await tabbed('IMDB Ra', 'IMDB Rating')).toBe('"IMDB Rating"');
    expect(await tabbed('Title=alien', 'aliens')).toBe('Title=alien');
    expect(await tabbed('Director in (lucas, spielb', 'spielberg')).toBe('Director in (lucas, spielberg');
    expect(await tabbed('"Major Genre" in (', 'Drama')).toBe('"Major Genre" in (Drama');
    expect(await tabbed('Director==spielb', 'Steven Spielberg')).toBe('Director=="Steven Spielberg"');
    expect(await ui.total()).toBe(SPIELBERG.length);
    await ui.box.fill('IMDB Rating>=7.5');
    expect(await ui.texts('.warning')).toEqual([expect.stringMatching(/quotes.*"IMDB Rating"/)]);
  });

  test('marks a mistake in place, keeps the last results, and passes on warnings', async () => {
    const ui = await open({ lql: 'Title=amistad' });
    await ui.box.fill('Title=amistad ) jaws');
    expect(await ui.texts('.wrong')).toEqual([')']);
    expect(await ui.texts('#mistake')).toEqual([expect.stringContaining('Column 15')]);
    expect(await ui.titles()).toEqual(['Amistad']);
    expect(await ui.button('Show as GraphQL').isDisabled()).toBe(true);
    await ui.box.fill('"IMDB Rating">high');
    expect(await ui.texts('#mistake')).toEqual([expect.stringContaining('high')]);
    await ui.box.fill('Titel=amistad');
    expect(await ui.texts('#mistake, .wrong')).toEqual(['']);
    expect(await ui.texts('.warning')).toEqual([expect.stringContaining('"Title"')]);
  });

  test('as text, a search forgives typos and never fails', async () => {
    const ui = await open({ lql: 'amistda (' });
    await ui.page.getByText('Text', { exact: true }).click();
    expect(await ui.titles()).toEqual(['Amistad']);
  });

  test('text says how it was read, and so do its GraphQL and its scores', async () => {
    const ui = await open({ text: 'gladeator "a<b>c"' });
    expect(await ui.titles()).toEqual(['Gladiator']);
    expect(await ui.texts('.interpretation')).toEqual(['Read gladeator as gladiator. Left out a<b>c.']);
    await ui.page.getByText(/^Score/).click();
    await expect.poll(() => ui.page.locator('.hit').textContent()).toContain('gladeator');
    await ui.button('Show as GraphQL').click();
    const { search } = await gateway.ask(await ui.page.locator('#graphql-text').textContent());
    expect(search).toMatchObject({ total: 1, interpretation: { dropped: ['a<b>c'] } });
    await ui.button('Close').click();
    await ui.box.fill('gladiator');
    expect(await ui.texts('.interpretation')).toEqual([]);
  });

  test('a ticked value narrows the hits, keeps the focus, and leaves its own facet whole', async () => {
    const ui = await open({ lql: 'Director=spielberg' });
    const genres = ui.facet('Major Genre');
    const before = await genres.textContent();
    await genres.getByRole('checkbox', { name: /^Drama/ }).press('Space');
    expect(await ui.total()).toBe(SPIELBERG.filter((movie) => movie['Major Genre'] === 'Drama').length);
    expect([await genres.textContent(), await ui.focused()]).toEqual([before, 'Drama']);
    await ui.button('Untick Major Genre: Drama').click();
    await ui.facet('MPAA Rating').getByLabel('No value').check();
    expect(await ui.total()).toBe(SPIELBERG.filter((movie) => movie['MPAA Rating'] === null).length);
  });

  test.for(['Release Date', 'IMDB Rating'])('the bars of %s hold every value, and tick their range', async (field) => {
    const ui = await open();
    const bars = ui.facet(field).getByRole('toolbar').getByRole('button');
    const counts = await bars.evaluateAll((all) =>
      all.map(({ ariaLabel }) => Number(ariaLabel.split(': ')[1].replace(',', ''))),
    );
    expect(counts.reduce((sum, count) => sum + count)).toBe(MOVIES.filter((movie) => movie[field] !== null).length);
    await bars.first().focus();
    for (const key of ['ArrowRight', 'ArrowRight', 'ArrowRight', 'Enter']) await ui.page.keyboard.press(key);
    expect(await ui.total()).toBe(counts[3]);
    expect(await bars.nth(3).getAttribute('aria-pressed')).toBe('true');
  });

  test('a ticked range keeps its mark among finer bars, and one of those narrows it', async () => {
    const tick = JSON.stringify(['IMDB Rating', { from: 8, to: 8.5 }]);
    const ui = await open({ lql: '"IMDB Rating">=7.5', tick });
    const marked = ui.facet('IMDB Rating').getByRole('button', { pressed: true });
    expect(await marked.count()).toBe(5);
    await marked.nth(1).click();
    expect(await ui.total()).toBe(MOVIES.filter((movie) => movie['IMDB Rating'] === 8.1).length);
    await ui.box.fill('');
    expect(await ui.texts('.bars [aria-pressed="mixed"]')).toHaveLength(1);
  });

  test('a ticked value has its count, however rare it is', async () => {
    const ui = await open({ tick: JSON.stringify(['Major Genre', 'Western']) });
    expect(await ui.texts('.value:has(:checked)')).toEqual([`Western${await ui.total()}`]);
  });

  test('facets are added, grown and removed, and a facet clause adds its own', async () => {
    const ui = await open({ lql: 'facet Source', facets: '[]' });
    await ui.page.getByLabel('Add a facet').selectOption('Distributor');
    expect(await ui.texts('.facet h2')).toEqual(['Source', 'Distributor']);
    await ui.facet('Distributor').getByText('More values').click();
    await ui.settled();
    expect(await ui.facet('Distributor').locator('.value:not(.absent)').count()).toBe(24);
    await ui.button('Remove Distributor').click();
    expect(await ui.texts('.facet h2')).toEqual(['Source']);
  });

  test('sorts and pages, and the URL brings it all back, with the steps before', async () => {
    const ui = await open();
    const titles = MOVIES.toSorted((a, b) => b['US Gross'] - a['US Gross']).map(({ Title }) => String(Title));
    await ui.page.getByLabel('Sort by').selectOption('US Gross');
    expect(await ui.titles()).toEqual(titles.slice(0, 20));
    await ui.button('Next').click();
    expect(await ui.titles()).toEqual(titles.slice(20, 40));
    await ui.page.reload();
    expect(await ui.titles()).toEqual(titles.slice(20, 40));
    await ui.page.goBack();
    await expect.poll(() => ui.titles()).toEqual(titles.slice(0, 20));
    await ui.button('Descending').click();
    expect(await ui.titles()).toContain(String(MOVIES.find((movie) => movie['US Gross'] === 0).Title));
  });

  test('the sort box follows sort by, and JSON is whole after returns', async () => {
    const ui = await open({ sort: 'Title' });
    await ui.box.fill('jaws returns Title sort by "US Gross" desc');
    expect((await ui.titles())[0]).toBe('Jaws');
    expect(await ui.page.getByLabel('Sort by').inputValue()).toBe('US Gross');
    await ui.button('JSON').first().click();
    expect(JSON.parse(await ui.page.locator('.panel pre').textContent()).Director).toBe('Steven Spielberg');
    await ui.button('Descending').click();
    expect((await ui.titles()).at(-1)).toBe('Jaws');
  });

  test('copies the operation and its curl command without the clipboard of secure pages', async () => {
    const ui = await open({ lql: 'jaws' });
    await ui.page.evaluate(() => {
      Object.defineProperty(window, 'isSecureContext', { value: false });
      delete Navigator.prototype.clipboard;
    });
    await ui.button('Show as GraphQL').click();
    const command = await ui.page.getByText(/^curl /).textContent();
    await ui.button('Copy as curl').click();
    await ui.button('Close').click();
    await ui.box.fill('');
    await ui.box.press('ControlOrMeta+v');
    expect(await ui.box.inputValue()).toBe(command);
  });

  test('explains a score, and shows an operation that gives the same hits', async () => {
    const ui = await open({ lql: 'star wars limit 3' });
    await ui.button('Show as GraphQL').click();
    const { search } = await gateway.ask(await ui.page.locator('#graphql-text').textContent());
    expect(search.hits.map(({ fields }) => fields.Title)).toEqual(await ui.titles());
    await ui.page.keyboard.press('Escape');
    await ui
      .button(/^Score/)
      .nth(2)
      .click();
    const reasons = ui.page.getByRole('region', { name: 'Why it scored so' });
    expect(Number(await reasons.locator('b').first().textContent())).toBeCloseTo(search.hits[2].score, 3);
    expect(await reasons.textContent()).toContain('"wars" in Title');
  });

  test('an alias is picked like an index, and its hits name their own', async () => {
    const ui = await open({ lql: 'jaws' });
    await ui.page.getByRole('combobox', { name: 'Index' }).selectOption('both');
    expect(await ui.total()).toBe(MOVIES.length + 4);
    await ui.box.fill('Title=amistad');
    expect(await ui.texts('.hit .id')).toEqual(['movies ']);
  });

  test('markup in ids, names, values and the URL stays text, and the browser would refuse it otherwise', async () => {
    const ui = await open({ index: 'odd', lql: `odd "${MARKUP}"="${MARKUP}"` });
    await ui.facet('__proto__').getByRole('checkbox').check();
    expect(await ui.titles()).toEqual(Array(2).fill(`${MARKUP} & odd`));
    await ui.button('JSON').first().click();
    expect(await ui.texts('.hit:first-child dt')).toEqual(['__proto__', MARKUP]);
    expect(await ui.page.locator('main img').count()).toBe(0);

    const probe = await ui.page.context().newPage();
    await probe.goto(gateway.url);
    await expect(probe.evaluate(() => document.body.insertAdjacentHTML('beforeend', '<b></b>'))).rejects.toThrow(
      /Trusted/,
    );
  });

  test('fits a phone, in the dark, with its facets folded', async () => {
    const ui = await open(
      { lql: `Director=spielberg or ${'x'.repeat(80)}` },
      { viewport: { width: 320, height: 640 }, colorScheme: 'dark' },
    );
    expect(await ui.facet('Major Genre').isVisible()).toBe(false);
    await ui.page.getByText('Facets', { exact: true }).click();
    expect(await ui.facet('Major Genre').isVisible()).toBe(true);
    expect(await ui.page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(320);
    expect(await ui.page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe('rgb(17, 21, 19)');
  });

  test('says when an index is missing or the gateway is out of reach, and recovers', async () => {
    const ui = await open({ index: 'films' }, { viewport: { width: 1000, height: 400 } });
    expect(await ui.texts('#failure')).toEqual([expect.stringContaining('films')]);
    await ui.page.context().setOffline(true);
    await ui.page.getByRole('combobox', { name: 'Index' }).selectOption('movies');
    expect(await ui.texts('#failure')).toEqual([expect.stringContaining('cannot be reached')]);
    await ui.page.context().setOffline(false);
    await ui.box.press('Enter');
    expect([await ui.total(), await ui.texts('#failure')]).toEqual([MOVIES.length, ['']]);

    await ui.page.context().setOffline(true);
    await ui.facet('Major Genre').getByLabel('No value').check();
    await ui.settled();
    expect((await ui.page.locator('#failure').boundingBox()).y).toBeGreaterThanOrEqual(0);
  });
});
