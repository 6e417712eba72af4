import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

const ROOT = import.meta.dirname;
const SOURCE = /^(grammar|engine|store|shards|gateway)[\\/](?!.*\bclient\b).*\.js$/;

/**
 * Has Node itself load the build where a test imports the source. Vitest would evaluate hundreds of modules for each
 * test file, and turn every use of an import into a getter, which slows the engine's loops several times.
 */
const importTheBuild = {
  name: 'import-the-build',
  enforce: 'pre',
  resolveId(specifier, importer) {
    if (importer === undefined || !specifier.startsWith('.')) return undefined;
    const path = relative(ROOT, resolve(dirname(importer), specifier));
    return SOURCE.test(path) ? join(ROOT, 'dist', path) : undefined;
  },
};

const files = readdirSync(join(ROOT, 'test'), { recursive: true })
  .filter((path) => path.endsWith('.test.js'))
  .map((path) => `test/${path.replaceAll('\\', '/')}`);

const isSlow = (path) => path.endsWith('.slow.test.js');

/** Vitest can replace only the modules that it evaluates, so a test that does so runs on the source. */
const MOCKS = /\bvi\.(mock|doMock|resetModules)\(/;

/** A test that changes or watches what belongs to its whole process gets one to itself. The others share warm ones. */
const OF_THE_PROCESS = /\bvi\.|\bprocess\.(env|on|chdir)|pageCache|[fF]ilterCache|threadPool|[mM]emory\b|opentelemetry/;

function kindOf(path) {
  const text = readFileSync(join(ROOT, path), 'utf8');
  if (MOCKS.test(text)) return 'mocked';
  return isSlow(path) || OF_THE_PROCESS.test(text) ? 'alone' : 'shared';
}

function projectsOf(speed, paths) {
  const server = { deps: { external: [/\/dist\//] } };
  return ['shared', 'alone', 'mocked'].map((kind) => {
    const test = { name: `${speed}-${kind}`, include: paths.filter((path) => kindOf(path) === kind) };
    if (kind === 'mocked') return { extends: true, test };
    return { extends: true, plugins: [importTheBuild], test: { ...test, server, isolate: kind === 'alone' } };
  });
}

export default defineConfig({
  // Vite would pick graphql's ES modules, while Node gives Yoga its CommonJS ones: two copies that reject each other.
  resolve: { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] },
  test: {
    // Many tests wait for a process or a disk.
    maxWorkers: availableParallelism() + 1,
    testTimeout: 60_000,
    hookTimeout: 120_000,
    projects: [
      ...projectsOf(
        'quick',
        files.filter((path) => !isSlow(path)),
      ),
      ...projectsOf('slow', files.filter(isSlow)),
    ],
  },
});
