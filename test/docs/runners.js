import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { expect, vi } from 'vitest';
import { completeConfig } from '../../gateway/config/loadConfig.js';
import { validateConfig } from '../../gateway/config/validateConfig.js';
import { openIndex } from '../../gateway/library.js';
import { MAIN } from '../gateway/cli/calla.js';

const RUN_MODULE = fileURLToPath(new URL('runModule.js', import.meta.url));
const PATIENCE = { timeout: 90_000, interval: 100 };

/** Commands that never end by themselves, and what they print once they work. One may come last in a block. */
const ENDLESS = [
  { command: /^calla serve/m, prints: /GraphQL +http|"listening"/ },
  { command: /preview\.mjs/, prints: /^http:\/\/127\.0\.0\.1:\d+\/search\.html/m },
  { command: /^tail -f/m, prints: /"level":"error"/ },
  {
    command: /^curl -N/m,
    prints: /data: .*"level":"error"/,
    cause: (gateway) => gateway.write('logs-2025', [{ level: 'error' }]),
  },
];

/** Starts a process in a group of its own, so that a whole pipeline can be stopped. */
function start({ folder, env }, command, ...args) {
  const child = spawn(command, args, { cwd: folder, env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  const run = { output: '', closed: once(child, 'close'), ended: false, stop: () => process.kill(-child.pid) };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (run.output += chunk));
  run.closed.then(() => (run.ended = true));
  return run;
}

async function expectSuccess(run) {
  const [status] = await run.closed;
  expect(status, run.output).toBe(0);
}

async function sh(text, reader) {
  const script = text
    .replaceAll('http://127.0.0.1:4000', reader.gateway.url)
    .replaceAll('0.0.0.0', '127.0.0.1')
    .replace(/^calla serve/m, '$& --port 0');
  const addresses = script.replace(/ #.*/g, '').match(/https?:\/\/[^/\s']+/g) ?? [];
  expect(addresses.filter((address) => address !== reader.gateway.url)).toEqual([]);

  const calla = `calla() { "${process.execPath}" "${MAIN}" "$@"; }`;
  const run = start(reader, 'bash', '-euo', 'pipefail', '-c', `${calla}\n${script}`);
  const endless = ENDLESS.find(({ command }) => command.test(script));
  if (endless) {
    try {
      await vi.waitUntil(async () => {
        await endless.cause?.(reader.gateway);
        return run.ended || endless.prints.test(run.output);
      }, PATIENCE);
    } finally {
      if (!run.ended) run.stop();
      await run.closed;
    }
    expect(run.output).toMatch(endless.prints);
  } else await expectSuccess(run);
  expect(run.output).not.toMatch(/No hits|^warning|"errors?":/m);
}

/** A first line `// name.js` names the file. A call with a literal in a comment after it must give that literal. */
async function js(text, reader) {
  const file = join(reader.folder, /^\/\/ (\S+\.m?js)$/m.exec(text)?.[1] ?? 'block.js');
  const code = text
    .replace(/^((?:await )?[\w.]+\(.*\));\s+\/\/ (true|false|\d+|'[^']*'|\[.*\]$).*/gm, 'assert.deepEqual($1, $2);')
    .replace('listen(4000', 'listen(0');
  writeFileSync(file, code);
  await expectSuccess(start(reader, process.execPath, RUN_MODULE, file, reader.gateway.url));
}

async function graphql(text, { gateway }) {
  const data = await gateway.ask(text, { books: [{ id: 'new', title: 'Solaris' }] });
  expect(JSON.stringify(data)).not.toMatch(/"(total|put)":0|\[\]|null/);
}

async function lql(text, { gateway }) {
  for (const line of text.split('\n')) {
    const request = { lql: line, variables: { user: 'ann' } };
    const answer = await (await gateway.post('/indexes/movies,logs,places/search', request)).json();
    expect(answer, line).toMatchObject({ warnings: [], total: expect.toSatisfy((total) => total > 0) });
  }
}

/** It becomes the config of the page's later blocks, with the folder's data and the test's own gateway in it. */
function config(input, { folder, env, gateway }) {
  completeConfig(validateConfig(input, 'the block'), env);
  const local = JSON.stringify(input, (key, value) => (key === 'urls' ? [gateway.url] : value));
  writeFileSync(join(folder, 'calla.config.json'), JSON.stringify({ ...JSON.parse(local), data: 'calla-data' }));
}

async function siteAnswer(shown, { folder }) {
  const { GET } = await import(pathToFileURL(join(folder, 'site-search/search.mjs')));
  const response = await GET(new Request('http://localhost/api/search?q=merging+segm&type=guide&offset=0&limit=10'));
  expect(await response.json()).toEqual(shown);
}

async function json(text, reader) {
  const value = JSON.parse(text);
  if ('pages' in value) return siteAnswer(value, reader);
  if (Object.keys(completeConfig({}, {})).some((key) => key in value)) return config(value, reader);
  await (await openIndex(undefined, { schema: value })).close();
}

/** By language, what runs a block's text for a reader who has `{ folder, env, gateway }`. */
export const RUNNERS = { sh, bash: sh, js, graphql, lql, json };
