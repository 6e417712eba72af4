import { Option } from 'commander';
import { commaList, variable, wholeNumber } from './flagValues.js';
import type { LazyCommand } from './LazyCommand.js';

export function declareServing(program: LazyCommand): void {
  program
    .command('serve')
    .summary('serve GraphQL, plain HTTP and the console')
    .description('Serve the data folder: the console at /, and /graphql, /indexes, /health and /metrics.')
    .option('--port <n>', 'default: 4000; 0 takes any free port', wholeNumber(0, 65_535))
    .option('--host <address>', 'default: 127.0.0.1')
    .option('--allow-anonymous', 'listen beyond loopback without keys')
    .examples('calla serve', 'calla serve --config calla.config.json --port 8080')
    .runs(async () => (await import('../commands/serve.js')).runServe);

  program
    .command('schema')
    .summary('print the GraphQL schema, or print or change that of an index')
    .description('Print the GraphQL schema with its typed roots. Given an index, print its own schema as JSON.')
    .argument('[name]', 'an index')
    .option('--update <file>', 'merge these changes into it, as JSON: new fields, synonyms, defaultFields')
    .examples(
      'calla schema > schema.graphql',
      'calla schema movies > schema.json',
      'calla schema shop --update synonyms.json',
    )
    .runsOnCatalog(
      async () => (await import('../commands/schema.js')).runSchema,
      async () => (await import('../commands/atUrl.js')).runSchema,
    );

  program
    .command('token')
    .summary('sign an expiring token for a browser')
    .description('Sign a token that expires, and that can do no more than its key.')
    .argument('<key>', "the name of one of the config's keys")
    .option('--expires <duration>', 'such as 15m or 7d', '1h')
    .option('--filter <lql>', 'conditions that every document must meet')
    .option('--var <name=value>', 'a value for $name in the filter; repeatable', variable)
    .option('--indexes <a,b>', 'names or patterns', commaList)
    .option('--hidden-fields <a,b>', 'fields that do not exist for its holder', commaList)
    .addOption(new Option('--role <role>', 'default: search').choices(['search', 'write']))
    .examples(`calla token shop --expires 15m --filter 'owner==$user' --var user=ann`)
    .runs(async () => (await import('../commands/token.js')).runToken);

  program
    .command('copy')
    .summary('copy an index to OpenSearch')
    .description('Copy an index to OpenSearch. Run again, it goes on from where it stopped.')
    .argument('<name>', 'the index')
    .argument('<target>', 'a name under "opensearch" in the config')
    .option('--json', 'print the report as JSON')
    .examples('calla copy movies movies-big --config calla.config.json')
    .runsOnCatalog(async () => (await import('../commands/upkeep.js')).runCopy);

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
    .runsOnCatalog(async () => (await import('../commands/bundle.js')).runBundle);
}
