// Calla runs without these addons, and compiling them takes minutes, so `allowScripts` in package.json has `npm ci` pass
// them over. The tests do use them: this downloads or compiles those that are missing, side by side.
import { exec } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { promisify } from 'node:util';

const require = createRequire(import.meta.url);
const USES = { roaring: () => {}, 'better-sqlite3': (Database) => new Database(':memory:').close() };

async function build(name) {
  console.log(`Building ${name}, once, for the tests.`);
  const cwd = dirname(require.resolve(`${name}/package.json`));
  await promisify(exec)('npm run install', { cwd, env: { JOBS: 'max', ...process.env }, maxBuffer: 1 << 26 });
}

await Promise.all(
  Object.entries(USES).map(async ([name, use]) => {
    try {
      use(require(name));
    } catch {
      await build(name).catch(({ message }) => console.warn(`${name} could not be built. ${message.slice(-1000)}`));
    }
  }),
);
