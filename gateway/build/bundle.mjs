// Node takes far longer to find and link hundreds of modules than to read their code, in every process and worker. So
// the code goes into dist/chunks, once, with its names as they are. Each module keeps its own path in dist, as a file
// that exports from its chunk: whichever way a module is imported, it is the same one.
import { rmSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { build } from 'rolldown';
import { chunksOf } from './chunksOf.mjs';
import { ROOT, SOURCES, WORKERS } from './sources.mjs';

const inRoot = (path) => join(ROOT, path);

/** What is run or imported from outside. These stay files of their own. */
const ENTRIES = ['gateway/library.ts', 'gateway/cli/main.ts', 'gateway/graphql/typePolicies.ts', ...WORKERS].map(
  inRoot,
);

/** The ways to start that matter most. The second is how a command reaches its indexes. */
const STARTS = [
  'gateway/library.ts',
  'gateway/cli/withCatalog.ts',
  'gateway/cli/main.ts',
  'shards/worker/searchWorker.ts',
  'store/load/loadWorker.ts',
].map(inRoot);

let chunks;
function chunkOf(id, graph) {
  chunks ??= chunksOf(ENTRIES, STARTS, (each) => graph.getModuleInfo(each));
  return ENTRIES.includes(id) ? null : chunks.get(id);
}

rmSync(inRoot('dist/chunks'), { recursive: true, force: true });
await build({
  cwd: ROOT,
  input: Object.fromEntries(SOURCES.map((path) => [path.replace(/\.ts$/, ''), inRoot(path)])),
  platform: 'node',
  external: (id) => !id.startsWith('.') && !isAbsolute(id),
  preserveEntrySignatures: 'allow-extension',
  checks: { ineffectiveDynamicImport: false, pluginTimings: false },
  output: {
    dir: 'dist',
    chunkFileNames: 'chunks/[name].js',
    codeSplitting: { groups: [{ name: chunkOf, debugName: 'chunksOf', includeDependenciesRecursively: false }] },
    comments: { jsdoc: false },
    minify: false,
    minifyInternalExports: false,
  },
});
