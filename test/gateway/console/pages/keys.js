import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createToken } from '../../../../gateway/access/createToken.js';
import { openPage } from '../../../support/chromium.js';
import { browser, hasChromium, started } from './browser.js';
import { ConsolePage } from './ConsolePage.js';

const [ADMIN, READER] = ['a', 'r'].map((letter) => letter.repeat(32));
const keys = [
  { name: 'admin', key: ADMIN, role: 'admin', indexes: ['*'] },
  { name: 'reader', key: READER, role: 'search', indexes: ['*'], filter: 'open=true' },
];

describe.skipIf(!hasChromium)('keys in the pages', () => {
  test('the console asks for a key, refuses a wrong one, and shows only what the right one may see', async () => {
    const gateway = await started({ keys });
    await gateway.as(ADMIN).create('notes', [
      { title: 'Public', open: true },
      { title: 'Secret', open: false },
    ]);
    const ui = await ConsolePage.open(gateway);
    const input = ui.page.getByLabel('Key or token');
    await ui.enterKey('wrong');
    await ui.page.getByRole('dialog').getByRole('alert').waitFor();
    await ui.enterKey(READER);
    await ui.button('Key: reader').waitFor();
    await ui.page.reload();
    expect(await ui.titles()).toEqual(['Public']);
    expect(ui.page.url()).not.toContain(READER);
    expect(await ui.button('Load a file').isVisible()).toBe(false);

    await ui.button('Key: reader').click();
    await Promise.all([ui.page.waitForEvent('load'), ui.button('Forget the key').click()]);
    await input.waitFor();
    expect(await ui.titles()).toEqual([]);
  });

  test('the prompt can be cancelled, and comes back when a token expires, whatever is asked then', async () => {
    const gateway = await started({ keys });
    await gateway.as(ADMIN).create('notes', [{ title: 'Public', open: true }]);
    const ui = await ConsolePage.open(gateway, { lql: 'public' });
    await ui.button('Cancel').click();
    expect(await ui.page.getByRole('dialog').count()).toBe(0);
    await ui.button('Enter a key').click();
    await ui.enterKey(createToken(keys[1], { expiresInSeconds: 3600 }));
    const score = ui.button(/^Score/);
    await score.waitFor();
    const clock = vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 7_200_000, shouldAdvanceTime: true });
    onTestFinished(() => void clock.useRealTimers());
    await score.click();
    expect(await ui.page.getByRole('dialog').getByRole('alert').textContent()).toContain('expired');
  });

  async function openGraphiql(gateway, options) {
    const { page, faults, close } = await openPage(browser, `${gateway.url}/graphql`, options);
    onTestFinished(async () => {
      await close();
      expect(faults.filter((fault) => !fault.startsWith('blob:'))).toEqual([]);
    });
    return page;
  }

  async function runFirstQuery(page) {
    await page.getByText('documents').waitFor();
    await page.getByRole('button', { name: /Execute query/ }).click();
    await page.getByText('"almanacs"').waitFor();
  }

  test('GraphiQL runs a query with no network but the gateway, and fits a phone', { timeout: 180_000 }, async () => {
    const gateway = await started();
    await gateway.create('almanacs');
    const page = await openGraphiql(gateway, { viewport: { width: 360, height: 750 }, isMobile: true });
    await runFirstQuery(page);
    const { x, width } = await page.locator('.graphiql-response').boundingBox();
    expect(width).toBeGreaterThan(250);
    expect(x + width).toBeLessThanOrEqual(360);
  });

  test('GraphiQL introspects with a key, and keeps none past its tab', { timeout: 180_000 }, async () => {
    const gateway = await started({ keys });
    await gateway.as(ADMIN).create('almanacs');
    const origins = [{ origin: gateway.url, localStorage: [{ name: 'graphiql:headers', value: `Bearer ${ADMIN}` }] }];
    const page = await openGraphiql(gateway, { storageState: { cookies: [], origins } });
    await new ConsolePage(page).enterKey(ADMIN);
    await runFirstQuery(page);
    await page.getByRole('button', { name: /Documentation Explorer/ }).click();
    await page.getByText('Root Types').waitFor();
    await page.goto(`${gateway.url}/health`);
    expect(await page.evaluate(() => Object.keys(localStorage))).toEqual([]);
  });
});
