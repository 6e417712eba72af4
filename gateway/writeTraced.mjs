// Writes dist/traced.cjs, which is never run. A tracer, as for Next's standalone output, copies only the files that it
// sees named, so this names those that Calla finds as it runs. A bundler would choke on them, and is given another
// file by the condition "module" of "#traced" in package.json.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const DIST = fileURLToPath(new URL('../dist/', import.meta.url));
const SYSTEMS = ['linux', 'darwin', 'win32'].flatMap((platform) => [`${platform}-x64`, `${platform}-arm64`]);

const files = readdirSync(DIST, { recursive: true }).map((path) => path.replaceAll('\\', '/'));
const modules = files.filter((path) => path.endsWith('.js') && !/\/(built|cli|site)\//.test(path));
const loadedOnFirstUse = modules.flatMap(
  (path) => readFileSync(DIST + path, 'utf8').match(/(?<=createRequire\(import\.meta\.url\)\(')[^']+/g) ?? [],
);

const code = [...modules.filter((path) => /Worker\.js$/.test(path)).map((path) => `./${path}`), ...loadedOnFirstUse];
const texts = [
  ...files.filter((path) => path.startsWith('gateway/console/built/')),
  '../gateway/graphql/schema.graphql',
];
const binaries = [
  'roaring-wasm/index.wasm',
  ...SYSTEMS.map((system) => `fs-native-extensions/prebuilds/${system}/fs-native-extensions.node`),
];

const lines = [
  "const fs = require('fs');",
  "const path = require('path');",
  ...code.map((name) => `require('${name}');`),
  ...binaries.map((name) => `require.resolve('${name}');`),
  ...texts.map((path) => `fs.readFileSync(path.join(__dirname, '${path}'));`),
];
writeFileSync(`${DIST}traced.cjs`, `${[...new Set(lines)].join('\n')}\n`);
