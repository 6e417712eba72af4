import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startGateway } from '../../../support/gateway.js';
import { hasChromium } from './browser.js';
import { ConsolePage } from './ConsolePage.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const EVENTS = Array.from({ length: 120 }, (_, n) => ({
  at: new Date(Date.UTC(2024, 2, 1, 10, n)),
  route: ['/cart', '/cart', '/cart', MARKUP, MARKUP, undefined][n % 6],
  took: n,
}));

describe.skipIf(!hasChromium)('stats in the console', () => {
  let gateway;
  beforeAll(async () => {
    gateway = await startGateway();
    await gateway.create('events', EVENTS, { shards: 2 });
  });
  afterAll(() => gateway?.close());

  /** Waits until a chart has been painted, and clicks where the given shares of its width and height meet. */
  async function clickChart(ui, across, down) {
    const canvas = ui.page.getByRole('img', { name: /^A chart of/ }).first();
    await ui.page.waitForFunction(() => document.querySelector('canvas[width]'));
    const { width, height } = await canvas.boundingBox();
    await canvas.click({ position: { x: width * across, y: height * down } });
    await ui.page.locator('.hit').first().waitFor();
  }

  test('groups are bars above their table, and the library is fetched only for them', async () => {
    const ui = await ConsolePage.open(gateway);
    const hasLibrary = () =>
      ui.page.evaluate(() => performance.getEntries().some(({ name }) => name.includes('chart')));
    expect(await hasLibrary()).toBe(false);
    await ui.box.fill('took<60 or took>=60 stats count(), max(took) as slow by route');
    expect(await ui.texts('td')).toEqual(['/cart', '60', '116', MARKUP, '40', '118', 'No value', '20', '119']);
    expect(await ui.texts('.rows figcaption')).toEqual(['count', 'slow']);
    await clickChart(ui, 0.6, 0.15);
    expect(await hasLibrary()).toBe(true);
    expect(await ui.box.inputValue()).toMatch(/^\(took<60 or took>=60\) and route=="?\/cart/);
    expect([await ui.total(), await ui.texts('canvas, table')]).toEqual([60, []]);

    await ui.page.goBack();
    await ui.button('No value').press('Enter');
    expect(await ui.total()).toBe(20);
  });

  test('bins of dates are a line, whose points show their documents, and a long table has pages', async () => {
    const ui = await ConsolePage.open(gateway, { lql: 'stats avg(took) by bin(at, 2m)' });
    expect(await ui.texts('.lines figcaption b')).toEqual(['avg_took']);
    await ui.button('Next').click();
    expect((await ui.texts('td')).slice(0, 2)).toEqual(['2024-03-01 11:40', '100.5']);
    await clickChart(ui, 0.5, 0.5);
    expect(await ui.total()).toBe(2);
  });

  test('under Live the figures follow the writes', async () => {
    await gateway.create('growing', [{ route: '/a' }]);
    const ui = await ConsolePage.open(gateway, { index: 'growing', lql: 'stats count() by route', live: '1' });
    await gateway.write('growing', [{ route: '/a' }, { route: '/b' }]);
    await expect.poll(() => ui.texts('td'), { timeout: 20_000 }).toEqual(['/a', '2', '/b', '1']);
    expect(await ui.titles()).toEqual([]);
  });
});
