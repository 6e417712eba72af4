// The command line, as a user runs it.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { createServer } from 'node:net';
import { basename, dirname } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { schemaFile } from './corpus/schemas.js';

export const command = () => createRequire(import.meta.url).resolve('#dist/gateway/cli/main.js');

/** Runs `calla index`, and gives the `seconds` and `peakMb` of the whole process. */
export async function callaIndex({ file, schema, path, shards }) {
  const preload = ['--import', new URL('reportPeak.js', import.meta.url).href];
  const flags = ['--data', dirname(path), '--schema', schemaFile(schema), '--shards', String(shards)];
  const start = performance.now();
  const child = spawn(process.execPath, [...preload, command(), 'index', basename(path), file, ...flags], {
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
  });
  const [[status], errors, peak] = await Promise.all([once(child, 'exit'), text(child.stderr), text(child.stdio[3])]);
  if (status !== 0) throw new Error(`calla index failed: ${errors}`);
  return { seconds: (performance.now() - start) / 1000, peakMb: Number(peak) };
}

/** Runs any other command on a data folder. */
export function calla(data, args) {
  execFileSync(process.execPath, [command(), '--data', data, ...args], { stdio: 'pipe' });
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts `calla serve` with its defaults on the folder that holds the index at `path`. Gives `{url, stop}`. */
export async function callaServe(path) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const child = spawn(process.execPath, [command(), 'serve', '--data', dirname(path), '--port', String(port)], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const [exited, errors] = [once(child, 'exit'), text(child.stderr)];
  const isHealthy = () =>
    fetch(`${url}/health`).then(
      ({ ok }) => ok,
      () => false,
    );
  while (!(await isHealthy())) {
    if (child.exitCode !== null || child.signalCode !== null) throw new Error(`calla serve failed: ${await errors}`);
    await sleep(50);
  }
  return { url, stop: () => child.kill() && exited };
}
