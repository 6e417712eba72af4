import { utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { hasChromium, started } from './browser.js';
import { ConsolePage } from './ConsolePage.js';

describe.skipIf(!hasChromium)('loading a file in the console', () => {
  test('with no index yet, a dropped file becomes the first, once its doubts are settled', async () => {
    const gateway = await started();
    const ui = await ConsolePage.open(gateway);
    expect(await ui.page.getByText('No index yet').isVisible()).toBe(true);
    await ui.drop('Städte 2024.csv', 'name;founded\nKöln;03/04/1950\nBonn;05/06/1960\n');
    expect(await ui.page.getByRole('textbox', { name: 'Index' }).inputValue()).toBe('stadte-2024');
    await ui.page.keyboard.press('Enter');
    expect(await ui.page.getByRole('alert').textContent()).toMatch(/03\/04\/1950.*“Date order”/);
    await ui.page.getByLabel('Date order').selectOption('dmy');
    await ui.load();
    await ui.page.getByText('Loaded 2 documents into stadte-2024.').waitFor();
    await ui.box.fill('founded=1950-04');
    expect(await ui.titles()).toEqual(['Köln']);
  });

  test('a chosen file is added to an index, and its bad rows are named', async () => {
    const gateway = await started();
    await gateway.create('notes', [{ id: 'a', title: 'First' }]);
    const ui = await ConsolePage.open(gateway);
    await ui.button('Load a file').click();
    await ui.choose('notes.jsonl', '{"id": "b", "title": "Second"}\n{"id": \n{"id": "c", "title": "Third"}\n');
    await ui.page.getByText('The rows are added to notes.').waitFor();
    await ui.page.getByLabel('Skip bad rows').check();
    await ui.load();
    await ui.page.getByText(/skipped 1 bad row.*notes\.jsonl line 2/s).waitFor();
    expect(await ui.titles()).toEqual(['First', 'Second', 'Third']);
  });

  test('keeps a typed name, refuses a misspelt id, and reports all that was replaced or skipped', async () => {
    const gateway = await started();
    await gateway.create('parts', [{ sku: 'a', size: 1 }], { schema: { id: 'sku' } });
    const ui = await ConsolePage.open(gateway);
    await ui.button('Load a file').click();
    await ui.page.getByRole('textbox', { name: 'Index' }).fill('parts');
    await ui.choose('export.csv', `sku,size\na,2\nb,3\n${'c,1,1\n'.repeat(30)}${'d,4\n'.repeat(60)}`);
    await ui.page.getByLabel('Skip bad rows').check();
    await ui.page.getByText('More settings').click();
    await ui.page.getByLabel('Id field').fill('skuu');
    await ui.load();
    expect(await ui.page.getByRole('alert').textContent()).toContain('Did you mean "sku"?');
    await ui.page.getByLabel('Id field').fill('');
    await ui.load();
    await ui.page.getByText(/into parts, and skipped 30 bad rows\. That replaced 1 existing document/).waitFor();
    expect(await ui.texts('#loaded li')).toHaveLength(30);
    expect((await ui.texts('#loaded p'))[1]).toMatch(/59 rows were replaced.*“Id field” names another/);
  });

  test('an index that was made meanwhile is neither called new nor replaced', async () => {
    const gateway = await started();
    const ui = await ConsolePage.open(gateway);
    await ui.drop('notes.csv', 'id,title\nb,Second\n');
    await ui.page.getByText('A new index is made.').waitFor();
    expect(await ui.page.getByLabel('Replace all').isDisabled()).toBe(true);
    await gateway.create('notes', [{ id: 'a', title: 'First' }]);
    await ui.load();
    expect(await ui.page.getByRole('alert').textContent()).toContain('Nothing was sent');
    expect(await gateway.ids('notes')).toEqual(['a']);
    await ui.page.getByLabel('Replace all').check();
    await ui.page.getByText('All that notes holds is replaced.').waitFor();
    await ui.load();
    await ui.page.getByText('Loaded 1 document into notes.').waitFor();
    expect(await gateway.ids('notes')).toEqual(['b']);
  });

  test('a file that was corrected after it was chosen is asked for again', async () => {
    const gateway = await started();
    const path = join(gateway.folder, 'rows.jsonl');
    writeFileSync(path, '{"a": 1}\n{"a": \n');
    utimesSync(path, 1, 1);
    const ui = await ConsolePage.open(gateway);
    const choose = () => ui.page.getByLabel('File', { exact: true }).setInputFiles(path);
    await ui.button('Load a file').click();
    await choose();
    await ui.load();
    await ui.page.getByText('rows.jsonl line 2').waitFor();
    writeFileSync(path, '{"a": 1}\n{"a": 2}\n');
    await ui.load();
    await ui.page.getByText('rows.jsonl has changed since it was chosen').waitFor();
    await choose();
    await ui.load();
    await ui.page.getByText('Loaded 2 documents into rows.').waitFor();
  });
});
