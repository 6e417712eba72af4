import { describe, expect, test } from 'vitest';
import { startGateway } from '../../../support/gateway.js';
import { hasChromium, started } from './browser.js';
import { ConsolePage } from './ConsolePage.js';

describe.skipIf(!hasChromium)('the console on other gateways', () => {
  test('the picker, the count and the fields follow what others write', async () => {
    const gateway = await started();
    await gateway.create('notes', [{ title: 'First' }]);
    const ui = await ConsolePage.open(gateway);
    await gateway.write('notes', [{ title: 'Second', stars: 5 }]);
    await gateway.create('others');
    await ui.box.press('Enter');
    await expect.poll(() => ui.texts('#about'), { timeout: 10_000 }).toEqual(['2 documents · 2 fields']);
    expect(await ui.texts('#index option')).toEqual(['notes', 'others']);
    await expect.poll(() => ui.texts('#sort option'), { timeout: 10_000 }).toContain('stars');
  });

  test('a link to a query with a mistake shows no empty sort box', async () => {
    const gateway = await started();
    await gateway.create('notes', [{ title: 'First' }]);
    const ui = await ConsolePage.open(gateway, { lql: 'title=(' });
    expect(await ui.page.getByLabel('Sort by').isVisible()).toBe(false);
    await ui.box.fill('first');
    await ui.page.getByLabel('Sort by').waitFor();
  });

  test('with an embedder, a slider goes from words to meaning', async () => {
    const module = new URL('../../../store/embedders/letters.mjs', import.meta.url).href;
    const gateway = await started({ embedders: { letters: { module } } });
    const schema = { fields: { meaning: { type: 'vector', from: ['title'], embedder: 'letters' } } };
    await gateway.create('notes', [{ title: 'aa dddddd' }, { title: 'baaaa' }, { title: 'cc' }], { schema });
    await gateway.create('plain');
    const ui = await ConsolePage.open(gateway, { index: 'notes', lql: 'aa' });
    const slider = ui.page.getByRole('slider');
    expect([await slider.inputValue(), await ui.titles()]).toEqual(['0', ['aa dddddd']]);
    await slider.fill('30');
    expect(await ui.titles()).toEqual(['aa dddddd', 'baaaa', 'cc']);
    await slider.fill('90');
    await ui.page.reload();
    expect(await ui.titles()).toEqual(['baaaa', 'aa dddddd', 'cc']);
    const score = ui.button(/^Score/).nth(1);
    await score.click();
    const explained = Number(await ui.page.locator('.panel b').first().textContent());
    expect(await score.textContent()).toBe(`Score ${explained.toFixed(2)}`);
    await slider.fill('100');
    expect([(await ui.titles())[0], await ui.texts('.hit mark')]).toEqual(['baaaa', []]);
    await ui.page.getByRole('combobox', { name: 'Index' }).selectOption('plain');
    await ui.settled();
    expect(await slider.count()).toBe(0);
  });

  test('on a phone a hit shows its id, and a date stays on one line and names its zone', async () => {
    const gateway = await started();
    const [id, title] = ['order-2024-000017', 'A title that is long enough to fill the line of a phone'];
    await gateway.create('orders', [{ id, title, 'the day that it was shipped': '2024-03-01T10:05:00.000Z' }]);
    const ui = await ConsolePage.open(gateway, {}, { viewport: { width: 320, height: 640 } });
    expect(await ui.page.getByText(id).evaluate((span) => span.scrollWidth <= span.clientWidth)).toBe(true);
    const date = await ui.page.getByText('2024-03-01 10:05:00 UTC').boundingBox();
    expect(date.height).toBeLessThan(24);
  });

  test('names the member of an alias that did not answer, and shows the rest', async () => {
    const far = await startGateway();
    await far.create('far', [{ title: 'Far' }]);
    const gateway = await started({ remotes: { far: { urls: [far.url] } } });
    await gateway.create('near', [{ title: 'Near' }]);
    await gateway.alias('both', ['near', 'far']);
    const ui = await ConsolePage.open(gateway, { index: 'both' });
    expect(await ui.titles()).toEqual(['Near', 'Far']);
    await ui.page.getByLabel('Live').check();
    await ui.settled();
    await far.write('far', [{ title: 'Later' }]);
    await expect.poll(() => ui.titles(), { timeout: 20_000 }).toContain('Later');
    await ui.page.getByLabel('Live').uncheck();
    await ui.settled();
    await far.close();
    await ui.page.reload();
    expect(await ui.titles()).toEqual(['Near']);
    expect(await ui.texts('.shards.failed')).toEqual(['1 of 2 shards']);
    expect(await ui.texts('#notes .failed')).toEqual([expect.stringMatching(/^far is missing/)]);
  });

  test('says to switch Live off for a member whose writes cannot be followed', async () => {
    const gateway = await started();
    await gateway.create('far', [{ title: 'Far' }]);
    const ui = await ConsolePage.open(gateway);
    // As a gateway answers for OpenSearch, or for a released gateway.
    const errors = [{ message: 'Its writes cannot be followed.', extensions: { code: 'UNSUPPORTED' } }];
    const body = `event: next\ndata: ${JSON.stringify({ errors })}\n\n`;
    await ui.page.route('**/graphql', (route) =>
      route.request().postData().includes('subscription')
        ? route.fulfill({ contentType: 'text/event-stream', body })
        : route.continue(),
    );
    await ui.page.getByLabel('Live').check();
    await ui.page.getByText('Its writes cannot be followed. Switch Live off to search.').waitFor();
  });
});
