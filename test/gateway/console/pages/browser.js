import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { hasChromium, launchChromium } from '../../../support/chromium.js';
import { startGateway } from '../../../support/gateway.js';

export { hasChromium };

export let browser;

beforeAll(async () => {
  if (hasChromium) browser = await launchChromium();
});
afterAll(() => browser?.close());

/** A gateway for one test. */
export async function started(config) {
  const gateway = await startGateway(config);
  onTestFinished(gateway.close);
  return gateway;
}
