// Bundles client/ into the four files that consoleAsset.ts serves.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

await build({
  absWorkingDir: fileURLToPath(new URL('client', import.meta.url)),
  entryPoints: [
    { in: 'index.html', out: 'index' },
    { in: 'main.ts', out: 'console' },
    { in: 'styles/console.css', out: 'console' },
    { in: 'icon.svg', out: 'console' },
  ],
  outdir: '../../../dist/gateway/console/built',
  loader: { '.html': 'copy', '.svg': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  logLevel: 'warning',
});
