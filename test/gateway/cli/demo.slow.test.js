import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { outputMatching, workspace } from './calla.js';

const { cwd, env } = workspace();

test('the demo serves its data, and the queries that it suggests have answers', async () => {
  const script = fileURLToPath(new URL('../../../docs/examples/demo.mjs', import.meta.url));
  const demo = spawn(process.execPath, [script, '--port', '0'], { env: { ...env, CALLA_DATA: join(cwd, 'data') } });
  onTestFinished(() => demo.kill());
  const [, url, movies, airports] = await outputMatching(
    demo.stdout,
    /Open (\S+) .*\n\n +(.+)\n[\s\S]*airports '(.+)'/,
  );
  const search = async (name, lql) =>
    (await fetch(`${url}indexes/${name}/search?lql=${encodeURIComponent(lql)}`)).json();
  expect(await search('movies', movies)).toMatchObject({ total: 12, shards: { total: 4 }, warnings: [] });
  expect((await search('airports', airports)).hits.map(({ id }) => id)).toContain('JFK');
  demo.kill();
  expect(await once(demo, 'close')).toEqual([0, null]);
});
