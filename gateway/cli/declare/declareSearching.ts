import { Option } from 'commander';
import { collect, jsonObject, variable, wholeNumber } from './flagValues.js';
import type { LazyCommand } from './LazyCommand.js';

const variables = () => new Option('--var <name=value>', 'a value for $name; repeatable').argParser(variable);
const timeZone = () => new Option('--time-zone <zone>', 'for dates without an offset (default: UTC)');
const wordsNeeded = () =>
  new Option('--words <needed>', 'how many words of --q a match needs (default: auto)').choices(['auto', 'all', 'any']);
const numbers = (text: string): number[] =>
  text
    .replace(/^\s*\[|\]\s*$/g, '')
    .split(',')
    .map((item) => Number(item.trim() || Number.NaN));
const noTypeahead = () => new Option('--no-typeahead', 'take the last word of --q as finished');

export function declareSearching(program: LazyCommand): void {
  program
    .command('search')
    .summary('query an index, or open a prompt on it')
    .description('Search with LQL, or with plain words. With no query, open a prompt with history and completion.')
    .argument('<name>', 'an index, an alias, a,b or logs-*')
    .argument('[query...]', 'LQL, best put in single quotes')
    // So that a query may start with a minus. The command refuses what starts with two.
    .allowUnknownOption()
    .addOption(variables())
    .option('--q [words]', 'plain words, however they are spelt (default: the query)')
    .addOption(wordsNeeded())
    .addOption(noTypeahead())
    .addOption(new Option('--text', 'read the query as search-box text: +must -not field:value').conflicts('q'))
    .option('--typos', 'the same, forgiving misspellings')
    .option('--no-typos', 'correct no word of --q')
    .option('--limit <n>', 'how many hits (default: 10)', wholeNumber(0))
    .option('--offset <n>', 'how many to pass over', wholeNumber(0))
    .option('--after <cursor>', "go on from a hit's cursor")
    .option('--distinct <field>', 'keep the best hit for each value')
    .option('--like <id>', 'documents that resemble this one')
    .option('--pin <id>', 'put this document first; repeatable', collect)
    .option('--select <json>', 'ticked values and ranges, by field', jsonObject)
    .option('--aggregations <json>', 'facets, figures and top hits, by name', jsonObject)
    .addOption(timeZone())
    .option('--timeout <ms>', 'give up after this long', wholeNumber(1))
    .option('--allow-partial', 'answer even if a member fails')
    .optionsGroup('By meaning:')
    .option('--nearest <field>', 'find the nearest vectors: to the words of --q, or to one of the next three')
    .option('--near-text <text>', "a text, for the field's embedder")
    .option('--near-vector <numbers>', 'numbers with commas between them', numbers)
    .option('--near-id <id>', "a document's vector")
    .option('--k <n>', 'how many match (default: 100)', wholeNumber(1))
    .option('--exact', 'compare every vector in full')
    .option('--weight <share>', "beside --q: the vectors' share of the score (default: 0.3)", Number)
    .optionsGroup('Output:')
    .option('--json', "the library's result; with --all, each whole hit")
    .option('--all', 'every match, as JSON Lines unless --csv is given')
    .addOption(new Option('--csv', 'the documents as CSV').conflicts('json'))
    .addOption(new Option('--count', 'only the number of matches').conflicts(['all', 'csv']))
    .addOption(new Option('--long', 'whole documents, a field to a line').conflicts(['all', 'csv', 'json']))
    .option('--explain', 'why each hit scored as it did')
    .option('--highlight', 'add highlights to the JSON')
    .examples(
      `calla search movies --q 'the godfat'`,
      `calla search movies 'star wars returns Title, Director'`,
      `calla search movies '"IMDB Rating">=8 facet "Major Genre"'`,
      `calla search movies 'Director=$who' --var who='Ang Lee' --json`,
      `calla search 'logs-*' 'level=error at>now-1d' --all --csv > errors.csv`,
      `calla search 'logs-*' 'at>=today stats count(), p95(took) by route'`,
      'calla search movies',
    )
    .runsOnCatalog(
      async () => (await import('../commands/search.js')).runSearch,
      async () => (await import('../withGateway.js')).throughMember((await import('../commands/search.js')).runSearch),
    );

  program
    .command('tail')
    .summary('print the last matches, and then each new one')
    .description(
      'Print the last matches, and then each new one as it is written, until Ctrl-C. A pipe gets JSON Lines.',
    )
    .argument('<name>', 'an index, an alias, a,b or logs-*')
    .argument('[query...]', 'LQL: conditions, and perhaps "returns" or "sort by"')
    .allowUnknownOption()
    .addOption(variables())
    .option('-n, --lines <n>', 'how many earlier matches (default: 10)', wholeNumber(0))
    .option('--json', 'each with its id and index')
    .examples(`calla tail logs 'level=error and took>500'`, `calla tail 'logs-*' 'timeout returns at, message' -n 100`)
    .runsOnCatalog(
      async () => (await import('../commands/tail.js')).runTail,
      async () => (await import('../withGateway.js')).throughMember((await import('../commands/tail.js')).runTail),
    );

  program
    .command('filter')
    .summary('print the JSON lines that match a query, with no index')
    .description('Print the lines of a JSON Lines stream that match, as they arrive: a grep for JSON logs.')
    .argument('<query>', 'LQL conditions')
    .argument('[files...]', 'default: standard input')
    .allowUnknownOption()
    .addOption(variables())
    .option('--q', 'read the query as plain words, correcting none')
    .addOption(wordsNeeded())
    .addOption(noTypeahead())
    .option('--schema <file>', 'the types of fields (default: by their values)')
    .addOption(timeZone())
    .option('--count', 'print only the number of matches')
    .examples(`tail -f app.log | calla filter 'level=error and took>500'`, `calla filter timeout old.jsonl.gz --count`)
    .runs(async () => (await import('../commands/filter.js')).runFilter);

  program
    .command('analyze')
    .summary('show how text becomes terms')
    .description('Show what each stage of an analyzer makes of some text.')
    .argument('<text...>', 'the text')
    .option('--analyzer <name>', 'default: standard')
    .addOption(new Option('--field <name>', "use this field's analyzer").conflicts('analyzer'))
    .option('--index <name>', 'take the analyzers and fields of this index')
    .addOption(new Option('--schema <file>', 'or of this schema').conflicts('index'))
    .option('--json', 'print the stages as JSON')
    .examples(`calla analyze "The foxes' café" --analyzer english`, 'calla analyze WALL-E --index movies --field Title')
    .runs(async () => (await import('../commands/analyze.js')).runAnalyze);
}
