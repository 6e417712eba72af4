import { describe, expect, test } from 'vitest';
import { hasChromium, started } from './browser.js';
import { ConsolePage } from './ConsolePage.js';

const soon = (read) => expect.poll(read, { timeout: 20_000 });
const TIME = expect.stringMatching(/^[\d.]+ m?s$/);
const rowsOf = ({ page }) =>
  page
    .locator('#health-table tbody tr')
    .evaluateAll((rows) => rows.map(({ cells }) => [...cells].map((cell) => cell.textContent)));

describe.skipIf(!hasChromium)("the members' health", () => {
  test('is offered for a follower and a remote member, with a row for each gateway, and follows a failure', async () => {
    const leader = await started();
    await leader.create('logs', [{ title: 'First' }]);
    const follower = await started({ follow: { logs: { source: `${leader.url}/indexes/logs` } } });
    await soon(() => follower.ids('logs')).toHaveLength(1);
    const front = await started({ remotes: { logs: { urls: [follower.url, leader.url] } } });
    await front.create('own');

    const ui = await ConsolePage.open(leader);
    await ui.page.waitForLoadState('networkidle');
    expect(await ui.button('Health').count()).toBe(0);

    const following = await ConsolePage.open(follower);
    await following.button('Health').click();
    await soon(() => rowsOf(following)).toEqual([['logs follower', 'Up', '–', TIME]]);

    const fronting = await ConsolePage.open(front, {}, { viewport: { width: 320, height: 640 } });
    await fronting.button('Health').click();
    await soon(() => rowsOf(fronting)).toEqual([
      ['logs remote', 'Up', TIME, TIME],
      [follower.url, 'Up', TIME, TIME],
      [`${leader.url} takes writes`, 'Up', TIME, '–'],
    ]);
    expect(await fronting.page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(320);
    await leader.close();
    await soon(async () => (await rowsOf(fronting))[2]).toEqual([leader.url, 'Failing', '–', '–']);

    await front.close();
    await fronting.page.getByRole('dialog').getByText('The gateway cannot be reached').waitFor();
    expect(await rowsOf(fronting)).toEqual([]);
  });
});
