import { execFile, spawn } from 'node:child_process';
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect } from 'vitest';
import { removeFolder, temporaryFolder } from '../../support/folders.js';

const fromRoot = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
export const MAIN = fromRoot('dist/gateway/cli/main.js');
export const sample = (name) => fromRoot(`node_modules/vega-datasets/data/${name}`);

/** A working folder, removed after the file's tests, and ways to run the real command in it. */
export function workspace() {
  const cwd = temporaryFolder();
  afterAll(() => removeFolder(cwd));
  const inherited = Object.entries(process.env).filter(([name]) => !/^CALLA_|COLOR|COLUMNS/.test(name));
  const env = Object.fromEntries(inherited);

  /** The last argument may be `{input, env}`. */
  function run(...args) {
    const options = typeof args.at(-1) === 'object' ? args.pop() : {};
    return new Promise((resolve) => {
      const settings = { cwd, env: { ...env, ...options.env }, maxBuffer: 1 << 26 };
      const child = execFile(process.execPath, [MAIN, ...args], settings, (error, stdout, stderr) =>
        resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
      );
      child.stdin.on('error', () => {}).end(options.input);
    });
  }
  async function ok(...args) {
    const { status, stdout, stderr } = await run(...args);
    expect(status, stderr).toBe(0);
    return stdout;
  }
  return {
    cwd,
    env,
    run,
    ok,
    json: async (...args) => JSON.parse(await ok(...args, '--json')),
    start: (...args) => spawn(process.execPath, [MAIN, ...args], { cwd, env }),
    write(name, content) {
      writeFileSync(join(cwd, name), content);
      return name;
    },
    /** Every file under the data folder, with its size. */
    dataFiles() {
      const data = join(cwd, 'calla-data');
      return readdirSync(data, { recursive: true })
        .map((name) => `${name} ${statSync(join(data, name)).size}`)
        .sort();
    },
  };
}

/** The first match of `pattern` in what a stream gives. */
export function outputMatching(stream, pattern) {
  return new Promise((resolve, reject) => {
    let text = '';
    stream.on('data', (chunk) => {
      text += chunk;
      const match = pattern.exec(text);
      if (match) resolve(match);
    });
    stream.on('end', () => reject(new Error(`The output ended without ${pattern}:\n${text}`)));
  });
}
