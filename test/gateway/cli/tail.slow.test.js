import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { startGateway } from '../../support/gateway.js';
import { workspace } from './calla.js';

const SOON = { timeout: 30_000 };
const calla = workspace();

function tail(...args) {
  const child = calla.start('tail', ...args);
  onTestFinished(() => child.kill());
  const lines = [];
  createInterface({ input: child.stdout }).on('line', (line) => lines.push(JSON.parse(line)));
  return { child, lines };
}

async function gatewayOfWorkspace() {
  const gateway = await startGateway({ data: `${calla.cwd}/calla-data` });
  onTestFinished(() => gateway.close());
  return gateway;
}

const event = (n, time, level = 'error') => ({
  n,
  born: `19${99 - n}-01-01T00:00:00Z`,
  at: `2024-03-${time}:00:00Z`,
  level,
});

test('it prints the latest matches of an alias, and follows into days that have no index yet', async () => {
  await calla.ok('alias', 'logs', 'logs-{at:yyyy-MM-dd}');
  const gateway = await gatewayOfWorkspace();
  await gateway.write('logs', [event(3, '02T09'), event(4, '02T09'), event(2, '01T23'), event(1, '01T10')]);
  await gateway.write('logs', [event(0, '02T11', 'info')]);
  const { child, lines } = tail('logs', 'level=$level returns n', '--var', 'level=error', '-n', '3');
  await expect.poll(() => lines, SOON).toEqual([{ n: 2 }, { n: 3 }, { n: 4 }]);
  const far = tail('logs', 'level=error returns n', '-n', '3', '--url', gateway.url);
  await expect.poll(() => far.lines, SOON).toEqual(lines);

  await gateway.write('logs', [event(5, '02T12'), event(0, '02T13', 'info')]);
  await expect.poll(() => lines.length, SOON).toBe(4);
  await gateway.write('logs', [event(6, '03T00'), event(7, '03T01')]);
  await expect.poll(() => lines.map(({ n }) => n), SOON).toEqual([2, 3, 4, 5, 6, 7]);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test('writes that go on while it starts are each printed once, in their order', async () => {
  const gateway = await gatewayOfWorkspace();
  await gateway.create('busy', [{ id: 0 }], { shards: 2 });
  const { lines } = tail('busy', '-n', '5000', '--json');
  let written = 1;
  for (let more = 20; more > 0; more -= Math.min(lines.length, 1)) await gateway.write('busy', [{ id: written++ }]);
  const all = Array.from({ length: written }, (_, id) => ({ id: String(id), index: 'busy', fields: { id } }));
  await expect.poll(() => lines, SOON).toEqual(all);
});

test('more writes than it was asked to show do not come after the last of them', async () => {
  const gateway = await gatewayOfWorkspace();
  await gateway.create('flood', [{ id: 0 }]);
  const { lines } = tail('flood', '-n', '1', '--url', gateway.url);
  let written = 1;
  while (lines.length < 20) await gateway.write('flood', [{ id: written++ }, { id: written++ }, { id: written++ }]);
  const ids = lines.map(({ id }) => id);
  expect(ids).toEqual(ids.map((_, i) => ids[0] + i));
});

test('it refuses what a stream cannot have, and waits on an alias that has no day yet', async () => {
  await calla.ok('alias', 'fresh', 'fresh-{at:yyyy-MM-dd}');
  expect(await calla.run('tail', 'fresh', 'stats count()')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('A stream has no "stats"'),
  });
  const { lines } = tail('fresh');
  const gateway = await gatewayOfWorkspace();
  await expect
    .poll(() => gateway.write('fresh', [event(1, '01T10')]).then(() => lines[0]), SOON)
    .toEqual(event(1, '01T10'));
});
