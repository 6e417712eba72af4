import { Option } from 'commander';
import { commaList, delimiter, wholeNumber } from './flagValues.js';
import type { LazyCommand } from './LazyCommand.js';

export function declareLoading(program: LazyCommand): void {
  program
    .command('index')
    .summary('load JSON, JSON Lines, CSV, TSV, logs or a site into an index')
    .description(
      'Load files into an index, making it if need be: all or nothing, but through an alias by date in batches.',
    )
    .argument('<name>', 'the index')
    .argument('<files...>', 'files, folders, or - for standard input')
    .option('--schema <file>', 'the types and analyzers of fields, as JSON')
    .option('--id <field>', "the field that holds a document's id (default: id)")
    .option('--no-id', 'generate the ids, and read id as an ordinary field')
    .option('--embed <a,b>', 'add the vector field "meaning", made of these fields', commaList)
    .option('--embedder <name>', 'which embedder makes it, if the config has several')
    .option('--shards <n>', 'shards of a new index (default: 1)', wholeNumber(1, 1024))
    .option('--replace', 'build the index anew, and swap it in at once')
    .option('--dry-run', 'print the schema that would be used, and load nothing')
    .option('--skip-bad', 'set bad rows aside, and load the rest')
    .option('--rejects <file>', 'where to set them (default: NAME.rejects.jsonl in the data folder)')
    .option('--keep-commits <n>', 'how many commits rollback can reach (default: 1)', wholeNumber(1, 1000))
    .option('--workers <n>', 'threads that build segments (default: by the cores)', wholeNumber(0, 256))
    .option('--json', 'print the report as JSON')
    .optionsGroup('When a file leaves it open:')
    .option('--format <format>', 'jsonl, json, csv, log, html or hugo')
    .option('--encoding <name>', 'such as windows-1251 or shift_jis')
    .addOption(new Option('--date-order <order>', 'how 03/04/2024 is meant').choices(['dmy', 'mdy']))
    .addOption(new Option('--decimal <mark>', 'how 1.234 is meant').choices(['point', 'comma']))
    .option('--key <path>', 'JSON: the array that holds the documents')
    .option('--keyed', 'JSON: the documents are the members of an object, keyed by id')
    .option('--delimiter <char>', 'CSV: what separates the cells', delimiter)
    .option('--header-line <n>', 'CSV: the line of the column names', wholeNumber(1))
    .option('--columns <a,b,c>', 'names for a table without a header', commaList)
    .option('--short-rows', 'let rows have fewer cells than the header')
    .option('--no-quotes', 'CSV: read quotation marks as ordinary characters')
    .option('--base-url <url>', 'HTML: what links to the pages start with (default: /)')
    .examples(
      'calla index movies movies.json --shards 4',
      'calla index airports airports.csv --id iata',
      'calla index docs docs.jsonl --embed title,body',
      'calla index shop shop.csv --dry-run > schema.json',
      'calla index shop shop.csv --schema schema.json --replace',
      'cat app.log.gz | calla index logs - --skip-bad',
    )
    .runsOnCatalog(
      async () => (await import('../commands/index.js')).runIndex,
      async () => (await import('../commands/atUrl.js')).runIndex,
    );

  program
    .command('alias')
    .summary('point a name at one or more indexes')
    .description(
      'Point an alias at its members, atomically. With no member, show it, or change only the settings given.',
    )
    .argument('<name>', 'the alias')
    .argument('[members...]', 'indexes, aliases, or patterns such as logs-*')
    .option('--write <member>', 'the member that takes writes, or a pattern such as logs-{at:yyyy-MM-dd}')
    .option('--schema <file>', 'dated: the schema of each new index, as JSON')
    .option('--shards <n>', 'dated: the shards of each new index', wholeNumber(1, 1024))
    .option('--keep <time>', 'dated: a gateway deletes the indexes older than this, such as 30d')
    .option('--accept <past,future>', 'dated: how far from now a date may lie, such as 30d,1d')
    .option('--json', 'print the alias as JSON')
    .examples(
      'calla alias shop shop-v2',
      "calla alias logs 'logs-{at:yyyy-MM-dd}' --schema logs.json --keep 30d --accept 30d,1d",
      'calla alias logs --keep 90d',
    )
    .runsOnKeeper(async () => (await import('../commands/names.js')).runAlias);
}
