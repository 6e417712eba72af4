// From a fresh clone to a running server: installs, builds, loads two data sets and serves them.
// Arguments go to `calla serve`, as in: npm run demo -- --port 8080
import { spawn, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));
const CALLA = 'dist/gateway/cli/main.js';
const SAMPLES = 'node_modules/vega-datasets/data';
const QUERY = 'Director=spielberg and "IMDB Rating">=7.5 returns Title, "IMDB Rating" facet "Major Genre"';

function run(command, args, options) {
  const { status } = spawnSync(command, args, { stdio: 'inherit', ...options });
  if (status !== 0) process.exit(status ?? 1);
}

/** An index of that name may be the user's own by now, so it is left as it is. */
function load(name, file, ...flags) {
  const listed = spawnSync(process.execPath, [CALLA, 'list', name, '--json'], { encoding: 'utf8' });
  if (listed.status === 0 && JSON.parse(listed.stdout).length > 0) return;
  run(process.execPath, [CALLA, 'index', name, `${SAMPLES}/${file}`, ...flags]);
  console.log();
}

// On Windows npm is a batch file, which only a shell can start.
const npm = (command) => run(`npm ${command}`, [], { shell: true });
// The demo needs no addon that has to be compiled.
if (!existsSync(SAMPLES)) npm('ci --include=dev --ignore-scripts --no-audit --no-fund');
if (!existsSync(CALLA)) npm('run build');

load('movies', 'movies.json', '--shards', '4');
load('airports', 'airports.csv', '--id', 'iata');

const server = spawn(process.execPath, [CALLA, 'serve', ...process.argv.slice(2)], {
  stdio: ['ignore', 'inherit', 'pipe'],
});
createInterface({ input: server.stderr }).on('line', (line) => {
  const address = /^ +GraphQL +(\S+)\/graphql$/.exec(line)?.[1];
  console.error(line);
  if (!address) return;
  console.log(`
Open ${address}/ and try this on movies:

  ${QUERY}

Or switch to Text, and type a title badly: the godfat, spiderman, gladeat.

Or, from another terminal:

  npx calla search airports 'near(location, 40.7, -74, 30km) returns name, city'

Ctrl-C stops the server.`);
});
process.on('SIGTERM', () => server.kill());
process.on('SIGINT', () => server.kill());
server.on('close', (status) => process.exit(status ?? 1));
