import { expect, onTestFinished, test } from 'vitest';
import { hasChromium, launchChromium, openPage } from '../../support/chromium.js';
import { startGateway } from '../../support/gateway.js';

test.runIf(hasChromium)('GraphiQL runs a query with no network but the gateway', { timeout: 180_000 }, async () => {
  const [gateway, browser] = await Promise.all([startGateway(), launchChromium()]);
  onTestFinished(() => browser.close().then(gateway.close));
  await gateway.create('almanacs');
  const { page, faults } = await openPage(browser, `${gateway.url}/graphql`);
  await page.getByText('documents').waitFor();
  await page.getByRole('button', { name: /Execute query/ }).click();
  await page.getByText('"almanacs"').waitFor();
  expect(faults.filter((fault) => !fault.startsWith('blob:'))).toEqual([]);
});
