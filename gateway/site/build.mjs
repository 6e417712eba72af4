// Bundles the function, the search page and the preview server that writeSite.ts hands out.
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { buildWithNotices } from '../notices/buildWithNotices.mjs';

/** Packages in plain JavaScript that analyzers and languages load on first use. */
const CARRIED = ['snowball-stemmers', 're2js', 'entities/decode', '@orama/stopwords/'];

/** A function only reads a bundle, on one thread, so these modules give way to the least that their importers need. */
const LEFT_OUT = {
  'addressSpace.js':
    'export const reserveMemory = (pages) => ({ memory: new WebAssembly.Memory({ initial: pages, maximum: pages }) });',
  'cache/FilterCache.js': 'export const filterCache = undefined;',
  'writer/Writer.js': 'export const Writer = undefined;',
  'load/runReindex.js': 'export const runReindex = undefined;',
  'embedders/Embedders.js': 'export class Embedders {}',
  'upkeep/backupIndex.js': 'export const backupIndex = undefined;',
  'openTelemetry.js': 'export const openTelemetry = () => undefined;',
  'threads/packageFiles.js': 'export const refuseIfBundled = () => {}, ownRequire = undefined;',
  'threads/threadPool.js': 'export const threadPool = { start: () => [] };',
};

const selfContained = {
  name: 'self-contained',
  setup(bundler) {
    bundler.onResolve({ filter: /\.js$/ }, ({ path }) => {
      const name = Object.keys(LEFT_OUT).find((each) => path.endsWith(`/${each}`));
      return name && { path: name, namespace: 'left-out' };
    });
    bundler.onLoad({ filter: /./, namespace: 'left-out' }, ({ path }) => ({ contents: LEFT_OUT[path] }));
    // esbuild follows `require`, and still runs the module only when it is asked for.
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const contents = (await readFile(path, 'utf8'))
        .replace(/createRequire\(import\.meta\.url\)\(('[^']+')\)/g, (call, name) =>
          CARRIED.some((carried) => name.startsWith(carried, 1)) ? `require(${name})` : call,
        )
        .replaceAll(
          'createRequire(import.meta.url)',
          "((name) => { throw new Error(name + ' is not in this function.'); })",
        )
        .replace(/^import \{ createRequire \} from 'node:module';$/m, '');
      return { contents, loader: 'ts' };
    });
  },
};

const common = {
  absWorkingDir: fileURLToPath(new URL('.', import.meta.url)),
  outdir: '../../dist/gateway/site/built',
  bundle: true,
  format: 'esm',
  target: 'es2023',
  logLevel: 'warning',
};

const [{ metafile }] = await Promise.all([
  buildWithNotices({
    ...common,
    entryPoints: { function: 'function/main.ts' },
    platform: 'node',
    minify: true,
    plugins: [selfContained],
  }),
  buildWithNotices({ ...common, entryPoints: { preview: 'function/preview.ts' }, platform: 'node' }),
  buildWithNotices({
    ...common,
    entryPoints: ['client/page.html', 'client/page.ts', 'client/page.css'],
    loader: { '.html': 'copy' },
  }),
]);

const strays = Object.values(metafile.outputs)
  .flatMap(({ imports }) => imports.map(({ path }) => path))
  .filter((path) => !path.startsWith('node:') || /worker_threads|child_process|module/.test(path));
if (strays.length > 0) throw new Error(`The site function must stand alone, but imports ${strays.join(', ')}.`);
