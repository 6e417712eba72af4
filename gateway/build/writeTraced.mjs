// Writes dist/traced.cjs, which is never run. A tracer, as for Next's standalone output, copies only the files that it
// sees named, so this names those that Calla finds as it runs. A bundler would choke on them, and is given another
// file by the condition "module" of "#traced" in package.json.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { filesIn, ROOT, SOURCES, WORKERS } from './sources.mjs';

const SYSTEMS = ['linux', 'darwin', 'win32'].flatMap((platform) => [`${platform}-x64`, `${platform}-arm64`]);

const loadedOnFirstUse = SOURCES.filter((path) => !/\/(cli|site)\//.test(path)).flatMap(
  (path) => readFileSync(join(ROOT, path), 'utf8').match(/(?<=createRequire\(import\.meta\.url\)\(')[^']+/g) ?? [],
);

const code = [...WORKERS.map((path) => `./${path.replace(/ts$/, 'js')}`), ...loadedOnFirstUse];
const texts = [...filesIn('dist/gateway/console/built'), 'gateway/graphql/schema.graphql'].map((path) => `../${path}`);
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
writeFileSync(join(ROOT, 'dist/traced.cjs'), `${[...new Set(lines)].join('\n')}\n`);
