// Bundles client/ into the files that consoleAsset.ts serves, and those that go into GraphiQL's page.
import { fileURLToPath } from 'node:url';
import { buildWithNotices } from '../notices/buildWithNotices.mjs';

/** What the console imports only when it needs it is a file of its own. */
const chartApart = {
  name: 'chart-apart',
  setup: (bundler) =>
    bundler.onResolve({ filter: /\/drawChart\.js$/ }, () => ({ path: './console-chart.js', external: true })),
};

await buildWithNotices({
  absWorkingDir: fileURLToPath(new URL('client', import.meta.url)),
  entryPoints: [
    { in: 'index.html', out: 'index' },
    { in: 'main.ts', out: 'console' },
    { in: 'table/drawChart.ts', out: 'console-chart' },
    { in: 'styles/console.css', out: 'console' },
    { in: 'icon.svg', out: 'console' },
    { in: 'graphiql.ts', out: 'graphiql' },
    { in: 'styles/graphiql.css', out: 'graphiql' },
  ],
  outdir: '../../../dist/gateway/console/built',
  loader: { '.html': 'copy', '.svg': 'copy' },
  plugins: [chartApart],
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  logLevel: 'warning',
});
