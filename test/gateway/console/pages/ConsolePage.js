import { expect, onTestFinished } from 'vitest';
import { openPage } from '../../../support/chromium.js';
import { browser } from './browser.js';

/** The console in a browser, as a test drives it. Any fault of the page fails the test at its end. */
export class ConsolePage {
  static async open(gateway, parameters = {}, options = {}) {
    const { page, faults, close } = await openPage(
      browser,
      `${gateway.url}/?${new URLSearchParams(parameters)}`,
      options,
    );
    onTestFinished(async () => {
      await close();
      expect(faults).toEqual([]);
    });
    const opened = new ConsolePage(page);
    await opened.settled();
    return opened;
  }

  constructor(page) {
    this.page = page;
    this.box = page.getByRole('combobox', { name: 'Query' });
  }

  settled() {
    return this.page.waitForSelector('body[aria-busy="false"]', { state: 'attached' });
  }

  /** The text of each element that matches, once the newest search has been answered. */
  async texts(selector) {
    await this.settled();
    return this.page.locator(selector).allTextContents();
  }

  titles() {
    return this.texts('.hit h2');
  }

  async total() {
    const [text] = await this.texts('#status strong');
    return Number(text.replace(/\D/g, ''));
  }

  facet(name) {
    return this.page.getByRole('region', { name, exact: true });
  }

  button(name) {
    return this.page.getByRole('button', { name });
  }

  focused() {
    return this.page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.labels?.[0]?.title);
  }

  load() {
    return this.page.getByRole('button', { name: 'Load', exact: true }).click();
  }

  choose(name, text) {
    const file = { name, mimeType: 'text/plain', buffer: Buffer.from(text) };
    return this.page.getByLabel('File', { exact: true }).setInputFiles(file);
  }

  async enterKey(key) {
    const input = this.page.getByLabel('Key or token');
    await input.fill(key);
    await input.press('Enter');
  }

  async drop(name, text) {
    const dataTransfer = await this.page.evaluateHandle(
      (file) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([file.text], file.name));
        return transfer;
      },
      { name, text },
    );
    await this.page.dispatchEvent('body', 'drop', { dataTransfer });
  }
}
