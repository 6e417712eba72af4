// Node takes far longer to find and link hundreds of modules than to read their code, in every process and worker. So
// the code goes into dist/chunks, once, with its names as they are. Each module keeps its own path in dist, as a file
// that exports from its chunk: whichever way a module is imported, it is the same one.
import { rmSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { build } from 'rolldown';
import { noticesOf } from '../notices/buildWithNotices.mjs';
import { chunksOf } from './chunksOf.mjs';
import { ROOT, SOURCES, WORKERS } from './sources.mjs';

const inRoot = (path) => join(ROOT, path);

/**
 * These stay files of their own: what is run or imported from outside, and `packageFiles`, since Turbopack sees through
 * its `ownRequire` from within the same file, and then chokes on the addon.
 */
const ENTRIES = [
  'gateway/library.ts',
  'gateway/cli/main.ts',
  'gateway/graphql/typePolicies.ts',
  'store/threads/packageFiles.ts',
  ...WORKERS,
].map(inRoot);

/** The ways to start that matter most, from the least to the library. `withCatalog` is how a command finds an index. */
const STARTS = [
  'gateway/cli/main.ts',
  'store/merge/mergeWorker.ts',
  'store/load/loadWorker.ts',
  'shards/worker/searchWorker.ts',
  'gateway/cli/withCatalog.ts',
  'gateway/library.ts',
].map(inRoot);

/**
 * Libraries that go into the chunks too: each slows the start, and none of its objects or state is a user's. GraphQL and
 * Yoga stay outside, since users' plugins must get the same copy.
 */
const CARRIED = ['commander', 'ipaddr.js', 'lru-cache', 'picocolors', 'zod'];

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
  external: (id) => !id.startsWith('.') && !isAbsolute(id) && !CARRIED.includes(id),
  preserveEntrySignatures: 'allow-extension',
  checks: { ineffectiveDynamicImport: false, pluginTimings: false },
  output: {
    dir: 'dist',
    chunkFileNames: 'chunks/[name].js',
    codeSplitting: { groups: [{ name: chunkOf, debugName: 'chunksOf', includeDependenciesRecursively: false }] },
    comments: { jsdoc: false },
    postFooter: ({ moduleIds }) => noticesOf(moduleIds),
    minify: false,
    minifyInternalExports: false,
  },
});
