import { Option } from 'commander';
import { jsonObject, variable, wholeNumber } from './flagValues.js';
import type { LazyCommand } from './LazyCommand.js';

const MANY = 'an index, an alias, a,b or logs-*';
const GUARD = 'write nothing, and fail, unless each of --ids matches this';
const SOURCE = 'a folder, s3://bucket/path, or http://host:4000/indexes/NAME with the key in $CALLA_KEY';

export function declareUpkeep(program: LazyCommand): void {
  const command = (name: string, summary: string, ...lines: string[]) =>
    program
      .command(name)
      .summary(summary)
      .description(`${summary[0].toUpperCase()}${summary.slice(1)}.`)
      .option('--json', 'print the result as JSON')
      .examples(...lines);

  command('list', 'list the indexes and aliases', 'calla list', "calla list 'logs-*' --json")
    .argument('[pattern]', 'a name, a,b or logs-*')
    .runsOnCatalog(
      async () => (await import('../commands/names.js')).runList,
      async () => (await import('../commands/atUrl.js')).runList,
    );

  command(
    'delete',
    'delete an index, an alias, or some documents',
    'calla delete movies',
    "calla delete 'logs-2024-*'",
    "calla delete shop --where 'stock=0'",
    'calla delete shop --ids a1 a2',
  )
    .argument('<name>', 'an index, an alias (its members stay), a,b or logs-*')
    .option('--where <lql>', 'delete only the documents that match')
    .option('--var <name=value>', 'a value for $name; repeatable', variable)
    .option('--ids <ids...>', 'delete only these documents')
    .option('--guard <lql>', GUARD)
    .runsOnKeeper(async () => (await import('../commands/changes.js')).runDelete);

  command(
    'update',
    'set fields in some documents',
    `calla update shop '{"sale": true}' --where 'price<20'`,
    `calla update shop '{"variants.0.stock": 3}' --ids a1`,
    `calla update shop '{"stock": 0}' --ids a1 --guard 'stock=1'`,
  )
    .argument('<name>', MANY)
    .argument('<fields>', 'the fields to set, as a JSON object', jsonObject)
    .option('--where <lql>', "the documents that match; '*' for all")
    .option('--var <name=value>', 'a value for $name; repeatable', variable)
    .option('--ids <ids...>', 'only these documents')
    .option('--guard <lql>', GUARD)
    .runsOnKeeper(async () => (await import('../commands/changes.js')).runUpdate);

  command(
    'reindex',
    'rebuild an index by another schema, while it is in use',
    'calla reindex shop --schema price.json',
    "calla reindex 'logs-*' --shards 4",
  )
    .argument('<name>', MANY)
    .option('--schema <file>', 'what to change, as JSON; fields that it does not name stay as they are')
    .option('--shards <n>', 'default: as many as now', wholeNumber(1, 1024))
    .option('--workers <n>', 'threads that build segments (default: by the cores)', wholeNumber(0, 256))
    .runsOnCatalog(
      async () => (await import('../commands/reindex.js')).runReindex,
      async () => (await import('../commands/atUrl.js')).runReindex,
    );

  command(
    'inspect',
    'show the fields, segments, terms and bytes of an index',
    'calla inspect movies',
    'calla inspect movies --field Title --prefix sta',
    'calla inspect movies --field Title --term star',
  )
    .argument('<name>', MANY)
    .option('--field <name>', "list this field's terms")
    .option('--prefix <text>', 'only those that start so')
    .option('--term <term>', "list this term's postings")
    .option('--limit <n>', 'how many terms or postings', wholeNumber(1), 50)
    .runsOnCatalog(async () => (await import('../commands/inspect.js')).runInspect);

  command('check', 'verify every checksum and statistic', 'calla check movies')
    .argument('[name]', `${MANY} (default: every index)`)
    .runsOnCatalog(async () => (await import('../commands/upkeep.js')).runCheck);

  command('merge', 'merge each shard into one segment', 'calla merge movies')
    .argument('<name>', MANY)
    .option('--segments <n>', 'leave up to this many in a shard', wholeNumber(1))
    .runsOnCatalog(async () => (await import('../commands/upkeep.js')).runMerge);

  command(
    'backup',
    'copy an index or the data folder, even while it is written',
    'calla backup movies backups/movies',
    'calla backup movies s3://backups/movies --keep 30',
    'calla backup --all s3://backups/calla',
  )
    .usage('[options] <name> <place> | --all <place>')
    .argument('<name>', 'the index')
    .argument('[place]', 'a folder or s3://bucket/path: new, or an earlier backup')
    .option('--all', 'every index, with the aliases and the names in GraphQL')
    .option('--keep <n>', 'how many backups a bucket keeps (default: as before, or 7)', wholeNumber(1, 1000))
    .option('--replace', 'even if the place holds another index, or writes of its own')
    .runsOnCatalog(async () => (await import('../commands/copies.js')).runBackup);

  command(
    'restore',
    'bring an index or the data folder back from a backup',
    'calla restore movies backups/movies',
    'calla restore movies s3://backups/movies --generation 41',
    'calla restore --all s3://backups/calla',
  )
    .usage('[options] <name> <place> | --all <place>')
    .argument('<name>', 'the index')
    .argument('[place]', SOURCE)
    .option('--all', 'all that calla backup --all copied')
    .addOption(
      new Option('--generation <n>', 'an earlier backup, as calla snapshots s3://… lists it')
        .argParser(wholeNumber(0))
        .conflicts('all'),
    )
    .option('--replace', 'even if the name is another index by now')
    .runsOnCatalog(async () => (await import('../commands/copies.js')).runRestore);

  command(
    'follow',
    'keep a read-only copy of an index current',
    'CALLA_KEY=… calla follow shop http://leader:4000/indexes/shop',
    "calla follow 'logs-*' 'http://leader:4000/indexes/logs-*'",
    'calla follow shop s3://backups/shop --once',
  )
    .argument('<name>', 'the copy, or a pattern that the source ends in too')
    .argument('<source>', SOURCE)
    .option('--once', 'stop when it has caught up')
    .option('--replace', 'even if the name is another index, is damaged or has diverged')
    .runsOnCatalog(async () => (await import('../commands/copies.js')).runFollow);

  command('promote', 'make a follower writable', 'calla promote shop', "calla promote 'logs-*'")
    .argument('<name>', MANY)
    .runsOnCatalog(
      async () => (await import('../commands/copies.js')).runPromote,
      async () => (await import('../commands/atUrl.js')).runPromote,
    );

  command(
    'snapshots',
    'list the commits that rollback can reach',
    'calla snapshots movies',
    'calla snapshots movies --keep 10',
    'calla snapshots s3://backups/movies',
  )
    .argument('<name>', 'the index, or s3://bucket/path for its backups')
    .option('--keep <n>', 'keep this many from now on', wholeNumber(1, 1000))
    .runsOnCatalog(async () => (await import('../commands/upkeep.js')).runSnapshots);

  command('rollback', 'go back to an earlier commit', 'calla rollback movies 3')
    .argument('<name>', 'the index')
    .argument('<generation>', 'as calla snapshots lists it', wholeNumber(0))
    .runsOnCatalog(async () => (await import('../commands/upkeep.js')).runRollback);
}
