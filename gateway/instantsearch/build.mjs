// Bundles the client into one module without imports, which a page can load as it is.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

await build({
  absWorkingDir: fileURLToPath(new URL('.', import.meta.url)),
  entryPoints: ['createSearchClient.ts'],
  outfile: '../../dist/gateway/instantsearch/instantsearch.js',
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  logLevel: 'warning',
});
