import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join, relative } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { outputMatching } from '../gateway/cli/calla.js';
import { clientOf } from '../support/gateway.js';
import { WHOLE } from './bundled/expected.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const TIMEOUT_MS = 900_000;
const work = mkdtempSync(join(tmpdir(), 'calla-package-'));
const elsewhere = mkdtempSync(join(tmpdir(), 'calla-deployed-'));
const NEXT = ['next@16.5.3', 'react@19.3.1', 'react-dom@19.3.1'];
const clone = join(work, 'clone');

/** No prebuilt addon is downloaded, so that an addon is there only if it was compiled. */
const WITH_COMPILER = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(CALLA_|VITEST|NODE_(?!EXTRA_CA_CERTS)|npm_package_|npm_config_local_prefix)/.test(name),
    ),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  npm_config_build_from_source: 'true',
  // Unoptimized addons compile several times sooner.
  CFLAGS: '-O0',
  CXXFLAGS: '-O0',
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};
const WITHOUT_COMPILER = { ...WITH_COMPILER, PATH: join(work, 'bin') };

async function run(cwd, env, command, ...args) {
  const { stdout } = await promisify(execFile)(command, args, { cwd, env, maxBuffer: 1 << 26 }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** The last commit is what is installed, from a clone, so that nothing is built in the working tree. */
beforeAll(async () => {
  await run(work, WITH_COMPILER, 'git', 'clone', '--quiet', ROOT, clone);
  await run(clone, WITH_COMPILER, 'git', 'checkout', '--quiet', '-B', 'under-test');
  // The last three are for git's own scripts.
  mkdirSync(WITHOUT_COMPILER.PATH);
  for (const name of ['node', 'npm', 'git', 'sh', 'basename', 'sed', 'uname']) {
    const path = await run(work, WITH_COMPILER, 'sh', '-c', `command -v ${name}`);
    symlinkSync(path.trim(), join(WITHOUT_COMPILER.PATH, name));
  }
});
afterAll(() => {
  for (const folder of [work, elsewhere]) rmSync(folder, { recursive: true, force: true });
});

/** Makes an application that depends on the package. */
async function install(source, env) {
  const app = mkdtempSync(join(work, 'app-'));
  writeFileSync(join(app, 'package.json'), JSON.stringify({ name: 'app', private: true, type: 'module' }));
  await run(app, env, 'npm', 'install', source);
  return app;
}

let packing;
function installPacked() {
  packing ??= (async () => {
    symlinkSync(join(ROOT, 'node_modules'), join(clone, 'node_modules'));
    await run(clone, WITH_COMPILER, 'npm', 'pack', '--pack-destination', work);
    const tarball = readdirSync(work).find((name) => name.endsWith('.tgz'));
    return install(join(work, tarball), WITH_COMPILER);
  })();
  return packing;
}

const installFromGit = () => install(`git+${pathToFileURL(clone)}`, WITHOUT_COMPILER);

// npm makes of a git URL the same tarball as `npm pack` does, so two installs try both sources and both machines.
test.concurrent.for([
  ['a git URL, without a compiler', installFromGit, WITHOUT_COMPILER],
  ['npm pack, with a compiler', installPacked, WITH_COMPILER],
])('installed from %s, the command and the typed library work', { timeout: TIMEOUT_MS }, async ([, installed, env]) => {
  const app = await installed();
  const has = (name) => existsSync(join(app, 'node_modules', name));
  expect(has('roaring')).toBe(env === WITH_COMPILER);
  expect(['esbuild', 'typescript', 'better-sqlite3', 'calla-search/test'].filter(has)).toEqual([]);
  await useCommand(app, env);
  await useLibrary(app, env);
});

const refusalNaming = (setting) => ({ code: 'UNSUPPORTED', message: expect.stringContaining(setting) });

/** A program in a folder of the application, where it finds the package. */
async function programToBundle() {
  const folder = mkdtempSync(join(await installPacked(), 'program-'));
  cpSync(new URL('bundled', import.meta.url), folder, { recursive: true });
  return folder;
}

test.concurrent.for([
  ['esm', 'out.mjs'],
  ['cjs', 'out.cjs'],
])('esbuild as %s needs one setting, which the error names', { timeout: TIMEOUT_MS }, async ([format, outfile]) => {
  const folder = await programToBundle();
  const outcome = async (external) => {
    const options = { entryPoints: ['main.js'], bundle: true, platform: 'node', logLevel: 'error' };
    await build({ ...options, absWorkingDir: folder, format, outfile, external });
    return JSON.parse(await run(folder, { ...WITH_COMPILER, FOLDER: folder }, 'node', outfile));
  };
  expect(await outcome([])).toEqual(refusalNaming('--external:calla-search'));
  expect(await outcome(['calla-search'])).toEqual(WHOLE);
});

test.concurrent("Next's standalone output needs one setting, which the error names", {
  timeout: TIMEOUT_MS,
}, async () => {
  // Next is installed above the application, and meanwhile. It is too large to be a dependency of the project.
  const env = { ...WITH_COMPILER, NEXT_TELEMETRY_DISABLED: '1', TRACING_ROOT: work };
  const [folder] = await Promise.all([programToBundle(), run(work, env, 'npm', 'install', '--prefix', work, ...NEXT)]);
  const outcome = async (settings) => {
    await run(folder, { ...env, ...settings }, 'node', join(work, 'node_modules/next/dist/bin/next'), 'build');
    // Away from every node_modules, it has only what was traced.
    const deployed = mkdtempSync(join(elsewhere, 'next-'));
    renameSync(join(folder, '.next/standalone'), deployed);
    const server = spawn('node', [join(deployed, relative(work, folder), 'server.js')], {
      env: { ...env, HOSTNAME: '127.0.0.1', PORT: await freePort(), FOLDER: deployed },
    });
    try {
      const [, url] = await outputMatching(server.stdout, /(http:\/\/127\.0\.0\.1:\d+).*Ready/s);
      return await (await fetch(`${url}/check`)).json();
    } finally {
      server.kill();
    }
  };
  expect(await outcome({})).toEqual(refusalNaming("serverExternalPackages: ['calla-search']"));
  expect(await outcome({ OUTSIDE: '1' })).toEqual(WHOLE);
});

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await promisify(server.close).call(server);
  return String(port);
}

async function useCommand(app, env) {
  const command = join(app, 'node_modules/.bin/calla');
  const calla = (...args) => run(app, env, command, ...args);
  writeFileSync(join(app, 'towns.csv'), 'id;name;people\n1;Köln;1.084.831\n2;Bonn;335.789\n1;Cologne;1.084.831\n');
  await calla('index', 'towns', 'towns.csv', '--shards', '2', '--workers', '1');
  const { hits } = JSON.parse(await calla('search', 'towns', 'people>1000000', '--json'));
  expect(hits.map(({ fields }) => fields.name)).toEqual(['Cologne']);

  writeFileSync(join(app, 'rhine.html'), '<h1>Rhine</h1><p>Barges pass here.');
  await calla('index', 'site', 'rhine.html');
  await calla('bundle', 'site', 'out', '--site');
  const ask = `const { GET } = await import('./out/search.mjs'); console.log(await (await GET(new Request('http://localhost/?q=passing+barge'))).text())`;
  expect(JSON.parse(await run(app, env, 'node', '--input-type=module', '-e', ask)).pages[0].url).toBe('/rhine.html');

  const server = spawn(command, ['serve', '--port', '0'], { cwd: app, env });
  try {
    const [, url] = await outputMatching(server.stderr, /GraphQL +(\S+)\/graphql\n/);
    const gateway = clientOf(url);
    expect(await gateway.ids('towns', 'bonn')).toEqual(['2']);
    for (const path of ['/', '/console.js', '/console.css']) expect((await gateway.send(path)).status).toBe(200);
  } finally {
    server.kill();
  }
}

/** The package's declarations are checked too, with nothing of this project's but Node's types. */
async function useLibrary(app, env) {
  cpSync(new URL('consumer/books.ts', import.meta.url), join(app, 'books.ts'));
  const types = ['--types', 'node', '--typeRoots', join(ROOT, 'node_modules/@types')];
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  await run(app, env, 'node', tsc, '--strict', '--module', 'nodenext', '--target', 'es2022', ...types, 'books.ts');
  expect(JSON.parse(await run(app, env, 'node', 'books.js'))).toEqual({
    years: [1976, 1965],
    total: 1,
    code: 'LQL_SYNTAX',
    printed: 'year>1970',
    matches: true,
    page: 200,
  });
}
