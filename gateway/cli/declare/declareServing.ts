import { type Command, Option } from 'commander';
import { examples } from './examples.js';
import { commaList, variable, wholeNumber } from './flagValues.js';
import { lazily } from './lazily.js';

export function declareServing(program: Command): void {
  program
    .command('serve')
    .summary('serve GraphQL, plain HTTP and the console')
    .description('Serve the data folder: the console at /, and /graphql, /indexes, /health and /metrics.')
    .option('--port <n>', 'default: 4000; 0 takes any free port', wholeNumber(0, 65_535))
    .option('--host <address>', 'default: 127.0.0.1')
    .option('--allow-anonymous', 'listen beyond loopback without keys')
    .addHelpText('after', examples('calla serve', 'calla serve --config calla.config.json --port 8080'))
    .action(lazily(() => import('../commands/serve.js')));

  program
    .command('schema')
    .summary('print the GraphQL schema, or the schema of an index')
    .description('Print the GraphQL schema with its typed roots. Given an index, print its own schema as JSON.')
    .argument('[name]', 'an index')
    .addHelpText('after', examples('calla schema > schema.graphql', 'calla schema movies > schema.json'))
    .action(lazily(() => import('../commands/schema.js')));

  program
    .command('token')
    .summary('sign an expiring token for a browser')
    .description('Sign a token that expires, and that can do no more than its key.')
    .argument('<key>', "the name of one of the config's keys")
    .option('--expires <duration>', 'such as 15m or 7d', '1h')
    .option('--filter <lql>', 'conditions that every document must meet')
    .option('--var <name=value>', 'a value for $name in the filter; repeatable', variable)
    .option('--indexes <a,b>', 'names or patterns', commaList)
    .addOption(new Option('--role <role>', 'default: search').choices(['search', 'write']))
    .addHelpText('after', examples(`calla token shop --expires 15m --filter 'owner==$user' --var user=ann`))
    .action(lazily(() => import('../commands/token.js')));

  program
    .command('copy')
    .summary('copy an index to OpenSearch')
    .description('Copy an index to OpenSearch. Run again, it goes on from where it stopped.')
    .argument('<name>', 'the index')
    .argument('<target>', 'a name under "opensearch" in the config')
    .option('--json', 'print the report as JSON')
    .addHelpText('after', examples('calla copy movies movies-big --config calla.config.json'))
    .action(lazily(() => import('../commands/copy.js')));
}
