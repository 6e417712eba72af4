import { createRequire } from 'node:module';
import { declareLoading } from './declare/declareLoading.js';
import { declareSearching } from './declare/declareSearching.js';
import { declareServing } from './declare/declareServing.js';
import { declareUpkeep } from './declare/declareUpkeep.js';
import { collect } from './declare/flagValues.js';
import { LazyCommand } from './declare/LazyCommand.js';
import { errorStyle, printableData, style } from './terminal/output.js';

/** Every command and flag. */
export function createProgram(): LazyCommand {
  const { version } = createRequire(import.meta.url)('calla-search/package.json');
  const program = new LazyCommand('calla')
    .description('Load files into search indexes, query them, and serve them over GraphQL.')
    .option('--data <folder>', 'where the indexes are (default: $CALLA_DATA or calla-data)')
    .option('--config <file>', 'settings (default: $CALLA_CONFIG or calla.config.json)')
    .option('--plugin <module>', 'a module of analyzers or the like; repeatable', collect)
    .version(version, '--version', 'print the version')
    .helpOption('-h, --help', 'print help')
    .helpCommand(false)
    .exitOverride()
    .showHelpAfterError('Add --help for the arguments and examples.')
    .configureOutput({
      getOutHasColors: () => style.isColorSupported,
      getErrHasColors: () => errorStyle.isColorSupported,
      outputError: (message, write) =>
        write(printableData(message).replace(/^error: /, `${errorStyle.red('USAGE')}  `)),
    })
    .configureHelp({
      showGlobalOptions: true,
      subcommandTerm: (command) => command.name(),
      styleTitle: (title) => style.bold(title.replace('Global Options', 'Options of every command')),
      styleSubcommandTerm: style.cyan,
      styleOptionTerm: style.cyan,
      styleArgumentTerm: style.cyan,
    })
    .examples(
      'calla index movies movies.json --shards 4',
      `calla search movies 'Director=spielberg sort by "IMDB Rating" desc'`,
      'calla serve',
      'calla search --help',
    );
  declareLoading(program.commandsGroup('Load:'));
  declareSearching(program.commandsGroup('Search:'));
  declareServing(program.commandsGroup('Serve:'));
  declareUpkeep(program.commandsGroup('Keep:'));
  return program;
}
