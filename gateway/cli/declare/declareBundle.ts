import type { LazyCommand } from './LazyCommand.js';

export function declareBundle(program: LazyCommand): void {
  program
    .command('bundle')
    .summary('write an index as one file, or as a search for a static site')
    .description('Write an index as one read-only file, which openIndex takes as a path or as bytes.')
    .argument('<name>', 'the index')
    .argument('[to]', 'the file (default: NAME.calla), or with --site the folder (default: NAME-search)')
    .option('--site', 'also write a serverless function that holds the index, and a search page')
    .option('--endpoint <url>', 'where that page will find the function (default: /api/search)')
    .option('--json', 'print the report as JSON')
    .examples(
      'calla bundle movies movies.calla',
      'calla index site public --replace && calla bundle site --site',
      'calla bundle site out --site --endpoint /.netlify/functions/search',
    )
    .runs(async () => (await import('../commands/bundle.js')).runBundle);
}
