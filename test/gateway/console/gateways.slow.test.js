import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { hasChromium, launchChromium } from '../../support/chromium.js';
import { startGateway } from '../../support/gateway.js';
import { ConsolePage } from './ConsolePage.js';

describe.skipIf(!hasChromium)('the console on other gateways', () => {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  async function started(config) {
    const gateway = await startGateway(config);
    onTestFinished(gateway.close);
    return gateway;
  }

  test('with no index yet, a dropped file becomes the first, once its doubts are settled', async () => {
    const gateway = await started();
    const ui = await ConsolePage.open(browser, gateway);
    expect(await ui.page.getByText('No index yet').isVisible()).toBe(true);
    await ui.drop('Städte 2024.csv', 'name;founded\nKöln;03/04/1950\nBonn;05/06/1960\n');
    expect(await ui.page.getByRole('textbox', { name: 'Index' }).inputValue()).toBe('stadte-2024');
    await ui.page.keyboard.press('Enter');
    expect(await ui.page.getByRole('alert').textContent()).toContain('03/04/1950');
    await ui.page.getByLabel('Date order').selectOption('dmy');
    await ui.page.getByRole('button', { name: 'Load', exact: true }).click();
    await ui.page.getByText('Loaded 2 documents into stadte-2024.').waitFor();
    await ui.box.fill('founded=1950-04');
    expect(await ui.titles()).toEqual(['Köln']);
  });

  test('a chosen file is added to an index, and its bad rows are named', async () => {
    const gateway = await started();
    await gateway.create('notes', [{ id: 'a', title: 'First' }]);
    const ui = await ConsolePage.open(browser, gateway);
    await ui.button('Load a file').click();
    const buffer = Buffer.from('{"id": "b", "title": "Second"}\n{"id": \n{"id": "c", "title": "Third"}\n');
    await ui.page
      .getByLabel('File', { exact: true })
      .setInputFiles({ name: 'notes.jsonl', mimeType: 'text/plain', buffer });
    expect(await ui.texts('#upload-effect')).toEqual(['The rows are added to notes.']);
    await ui.page.getByLabel('Skip bad rows').check();
    await ui.page.getByRole('button', { name: 'Load', exact: true }).click();
    await ui.page.getByText(/skipped 1 bad row.*notes\.jsonl line 2/s).waitFor();
    expect(await ui.titles()).toEqual(['First', 'Second', 'Third']);
  });

  test('asks for a key, refuses a wrong one, and shows only what the right one may see', async () => {
    const [admin, reader] = ['a', 'r'].map((letter) => letter.repeat(32));
    const gateway = await started({
      keys: [
        { name: 'admin', key: admin, role: 'admin', indexes: ['*'] },
        { name: 'reader', key: reader, role: 'search', indexes: ['*'], filter: 'open=true' },
      ],
    });
    await gateway.as(admin).create('notes', [
      { title: 'Public', open: true },
      { title: 'Secret', open: false },
    ]);
    const ui = await ConsolePage.open(browser, gateway);
    const input = ui.page.getByLabel('Key or token');
    await input.fill('wrong');
    await input.press('Enter');
    await ui.page.getByRole('dialog').getByRole('alert').waitFor();
    await input.fill(reader);
    await input.press('Enter');
    await ui.button('Key: reader').waitFor();
    await ui.page.reload();
    expect(await ui.titles()).toEqual(['Public']);
    expect(ui.page.url()).not.toContain(reader);
    expect(await ui.button('Load a file').isVisible()).toBe(false);

    await ui.button('Key: reader').click();
    await Promise.all([ui.page.waitForEvent('load'), ui.button('Forget the key').click()]);
    await input.waitFor();
    expect(await ui.titles()).toEqual([]);
  });

  test('names the member of an alias that did not answer, and shows the rest', async () => {
    const far = await startGateway();
    await far.create('far', [{ title: 'Far' }]);
    const gateway = await started({ remotes: { far: { urls: [far.url] } } });
    await gateway.create('near', [{ title: 'Near' }]);
    await gateway.alias('both', ['near', 'far']);
    const ui = await ConsolePage.open(browser, gateway, { index: 'both' });
    expect(await ui.titles()).toEqual(['Near', 'Far']);
    await far.close();
    await ui.page.reload();
    expect(await ui.titles()).toEqual(['Near']);
    expect(await ui.texts('.shards.failed')).toEqual(['1 of 2 shards']);
    expect(await ui.texts('#notes .failed')).toEqual([expect.stringMatching(/^far is missing/)]);
  });
});
