import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const candidates = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => NAMES.map((name) => join(folder, name)));
const executablePath = process.env.CALLA_CHROMIUM || candidates.find((path) => existsSync(path));

/** False only where tests may skip. */
export const hasChromium = executablePath !== undefined;

if (!hasChromium && process.env.CALLA_REQUIRE_SERVICES === '1') {
  throw new Error('Chromium is not on PATH. Install it, or name its program in CALLA_CHROMIUM.');
}

/** Every name fails to resolve, so the browser reaches only the tests' servers on 127.0.0.1. */
export function launchChromium() {
  const args = ['--disable-background-networking', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
  return chromium.launch({ executablePath, args });
}

/** A page in a new profile. `faults` fills with script errors, breaches of its policy, and requests to other origins. */
export async function openPage(browser, url, options = {}) {
  const context = await browser.newContext(options);
  const page = await context.newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('dialog', (dialog) => faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  page.on(
    'console',
    (message) => /Content Security Policy|Trusted/i.test(message.text()) && faults.push(message.text()),
  );
  page.on('request', (request) => new URL(request.url()).origin === new URL(url).origin || faults.push(request.url()));
  await page.goto(url);
  return { page, faults, close: () => context.close() };
}
