import { describe, expect, test } from 'vitest';
import { hasChromium, started } from './browser.js';
import { ConsolePage } from './ConsolePage.js';

describe.skipIf(!hasChromium)('facets in the console', () => {
  const rows = (length, row) => Array.from({ length }, (_, n) => row(n));

  test('one that fails says why and can be closed, and the rest of the answer stands', async () => {
    const gateway = await started({ limits: { buckets: 10 } });
    await gateway.create(
      'a',
      rows(12, (n) => ({ kind: `k${n % 2}`, size: n })),
    );
    const ui = await ConsolePage.open(gateway);
    expect(await ui.texts('.facet .failed')).toEqual([expect.stringContaining('limits.buckets')]);
    expect([await ui.total(), await ui.texts('.value')]).toEqual([12, ['k06', 'k16']]);
    await ui.button('Remove size').click();
    expect(await ui.texts('.facet h2')).toEqual(['kind']);
  });

  test('"no value" counts what ticking it finds, and not the values that are too long to list', async () => {
    const gateway = await started();
    await gateway.create(
      'notes',
      rows(9, (n) => ({ body: [undefined, 'short', 'long '.repeat(60)][Math.min(n, 2)] })),
    );
    const ui = await ConsolePage.open(gateway, { facets: '["body"]' });
    expect(await ui.texts('.value')).toEqual(['short1', 'No value1', 'Too long to list7']);
    await ui.page.getByRole('checkbox', { name: 'No value' }).check();
    expect(await ui.total()).toBe(1);
  });

  test.for([
    ['level', ['trace', 'debug', 'info', 'warn', 'error']],
    ['severity', [10, 20, 30, 40, 50]],
  ])('a log has a list for its %s, before fields with fewer values', async ([name, levels]) => {
    const gateway = await started();
    const line = (n) => ({ a: `a${n % 2}`, b: `b${n % 2}`, c: `c${n % 2}`, took: n, [name]: levels[n % 5] });
    await gateway.create('logs', rows(20, line));
    const ui = await ConsolePage.open(gateway);
    await ui.facet(name).getByLabel(String(levels[4])).check();
    expect(await ui.total()).toBe(4);
  });
});
