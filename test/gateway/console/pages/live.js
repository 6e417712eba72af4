import { describe, expect, onTestFinished, test } from 'vitest';
import { removeFolder, temporaryFolder } from '../../../support/folders.js';
import { startGateway } from '../../../support/gateway.js';
import { hasChromium, started } from './browser.js';
import { ConsolePage } from './ConsolePage.js';

const SOON = { timeout: 20_000 };
const KEY = 'k'.repeat(32);
const line = (day, message, level = 'error') => ({ at: `2024-03-0${day}T10:00:00Z`, message, level });

describe.skipIf(!hasChromium)('Live in the console', () => {
  test('follows the query and the ticks into a new day, under a key, and keeps only the latest', async () => {
    const gateway = await started({ keys: [{ name: 'admin', key: KEY, role: 'admin', indexes: ['*'] }] });
    const admin = gateway.as(KEY);
    await admin.alias('logs', ['logs-*'], 'logs-{at:yyyy-MM-dd}');
    await admin.write('logs', [line(1, 'disk one'), line(2, 'disk two')]);
    const tick = JSON.stringify(['level', 'error']);
    const ui = await ConsolePage.open(gateway, { index: 'logs', lql: 'disk limit 5', tick });
    await ui.enterKey(KEY);
    await ui.page.getByLabel('Live').check();
    expect(await ui.titles()).toEqual(['disk two', 'disk one']);

    await admin.write('logs', [line(3, 'disk fine', 'info'), line(3, 'network'), line(3, 'disk three')]);
    await expect.poll(() => ui.titles(), SOON).toEqual(['disk three', 'disk two', 'disk one']);
    await admin.write(
      'logs',
      Array.from({ length: 500 }, (_, n) => line(3, `disk ${n}`)),
    );
    await expect.poll(() => ui.total(), SOON).toBe(503);
    await expect.poll(() => ui.titles(), SOON).toEqual(Array.from({ length: 200 }, (_, n) => `disk ${499 - n}`));

    const hungUp = ui.page.waitForEvent('requestfailed', (request) => request.postData().includes('subscription'));
    await Promise.all([hungUp, ui.page.getByLabel('Live').uncheck()]);
    expect(await ui.titles()).toHaveLength(5);
  });

  test('connects again when the gateway is back', async () => {
    const folder = temporaryFolder();
    onTestFinished(() => removeFolder(folder));
    const first = await startGateway({ data: folder });
    await first.create('logs', [line(1, 'before')]);
    const ui = await ConsolePage.open(first, { live: '1' });
    await first.close();
    await ui.page.getByText('Live is connecting again.').waitFor();
    const second = await started({ data: folder, port: Number(new URL(first.url).port) });
    await second.write('logs', [line(2, 'meanwhile')]);
    await expect.poll(() => ui.titles(), SOON).toEqual(['meanwhile', 'before']);
    expect(await ui.texts('#failure')).toEqual(['']);
  });
});
