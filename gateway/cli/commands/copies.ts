import { CallaError, messageOf } from '../../../grammar/CallaError.js';
import { backupIndex, restoreIndex } from '../../../store/upkeep/backupIndex.js';
import { summarizeCommit } from '../../../store/upkeep/listSnapshots.js';
import type { Catalog } from '../../catalog/Catalog.js';
import { checkName, matchesPattern, NAME_PATTERN } from '../../catalog/names.js';
import { Following } from '../../copies/Following.js';
import { backupFolder, type FolderCopyOptions, restoreFolder } from '../../copies/folderBackups.js';
import type { CommonFlags } from '../configOf.js';
import { UsageError } from '../errors.js';
import { interruptible } from '../interruptible.js';
import { bytes, counted, inform, print, printable, printableJson, printJson, warn } from '../terminal/output.js';
import { Progress, withProgress } from '../terminal/Progress.js';
import { localIndexes, oneLocalIndex } from '../withCatalog.js';

interface CopyFlags extends CommonFlags {
  all?: boolean;
  replace?: boolean;
  keep?: number;
  generation?: number;
  once?: boolean;
}

const ONE_OR_ALL = 'Name one of them, or copy the whole data folder with --all.';

export async function runBackup(
  catalog: Catalog,
  first: string,
  second: string | undefined,
  flags: CopyFlags,
): Promise<void> {
  const place = placeOf('backup', first, second, flags);
  if (flags.all)
    return copyFolder(['Backing up', 'Backed up'], flags, (options) => backupFolder(catalog, place, options));
  const name = oneLocalIndex(catalog, first, ONE_OR_ALL);
  const { replace, keep } = flags;
  const report = await withProgress(`Backing up ${name}`, (onProgress) =>
    backupIndex(catalog.pathOf(name), place, { replace, keep, onProgress }),
  );
  if (flags.json) return printJson(report);
  print(`Backed up ${name} to ${printable(place)}: ${counted(report.documents, 'document')}, ${bytes(report.bytes)}.`);
}

export async function runRestore(
  catalog: Catalog,
  first: string,
  second: string | undefined,
  flags: CopyFlags,
): Promise<void> {
  const place = placeOf('restore', first, second, flags);
  if (flags.all)
    return copyFolder(['Restoring', 'Restored'], flags, (options) => restoreFolder(catalog, place, options));
  const name = catalog.find(first) ? oneLocalIndex(catalog, first, ONE_OR_ALL) : first;
  const { replace, generation } = flags;
  const report = await withProgress(`Restoring ${name}`, (onProgress) =>
    restoreIndex(place, catalog.pathOf(name), { replace, generation, onProgress, key: process.env.CALLA_KEY }),
  );
  if (flags.json) printJson(report);
  else print(`Restored ${name}: ${counted(report.documents, 'document')}.`);
}

function placeOf(command: string, first: string, second: string | undefined, { all }: CopyFlags): string {
  if (Boolean(all) === (second === undefined)) return second ?? first;
  throw new UsageError(`Write calla ${command} NAME PLACE for one index, or calla ${command} --all PLACE.`);
}

async function copyFolder(
  [doing, done]: [string, string],
  { replace, keep, json }: CopyFlags,
  copy: (options: FolderCopyOptions) => ReturnType<typeof backupFolder>,
): Promise<void> {
  const progress = new Progress();
  const report = await copy({
    replace,
    keep,
    onProgress: (name, fraction) => progress.show(`${doing} ${name}`, fraction),
    onIndex(name, outcome) {
      progress.clear();
      if (outcome instanceof CallaError) warn(`${name}: ${outcome.message}`);
      else if (!json) print(`${name}: ${counted(outcome.documents, 'document')}, ${bytes(outcome.bytes)}`);
    },
  });
  if (json) return printJson(report);
  const indexes = counted(report.indexes.length, 'index', 'indexes');
  print(`${done} ${indexes} and ${counted(report.aliases.length, 'alias', 'aliases')}.`);
}

export async function runFollow(catalog: Catalog, name: string, source: string, flags: CopyFlags): Promise<void> {
  const seen = new Set<string>();
  let isStarted = false;
  const following = await Following.open({
    name: checkName(name, NAME_PATTERN),
    source,
    key: process.env.CALLA_KEY,
    replace: flags.replace,
    locate: (index) => catalog.pathOfIndex(index),
    onCopy(index, { record, copiedBytes }) {
      const summary = summarizeCommit(record);
      if (flags.json) print(printableJson({ name: index, ...summary, copiedBytes }));
      else if (!seen.has(index)) print(`${index} has caught up: ${counted(summary.documents, 'document')}.`);
      seen.add(index);
    },
    onTrouble(index, error) {
      if (!isStarted) return;
      if (error === undefined) inform(`${index} is following again.`);
      else warn(`${index}: ${messageOf(error)}`);
    },
  });
  await interruptible(async (signal) => {
    const stopped = new Promise((resolve) => signal.addEventListener('abort', () => resolve(following.close())));
    // What fails from the start is likelier a wrong address or key than a passing fault.
    const [failure, ...others] = await following.catchUp();
    for (const other of others) warn(messageOf(other));
    if (failure !== undefined) throw failure;
    if (seen.size === 0 && !signal.aborted) inform(`The source has no index that matches ${name} yet.`);
    if (!signal.aborted) await warnOfOwnIndexes(catalog, name, seen);
    if (flags.once) return;
    isStarted = true;
    following.start();
    await stopped;
  }).finally(() => following.close());
}

/** An old leader may have begun a day that its successor never copied. No copy then finds that it has diverged. */
async function warnOfOwnIndexes(catalog: Catalog, pattern: string, copied: ReadonlySet<string>): Promise<void> {
  for (const { name, kind } of catalog.entries()) {
    if (kind !== 'index' || copied.has(name) || !matchesPattern(pattern, name)) continue;
    if (await catalog.use(name, (index) => index.isFollower).catch(() => true)) continue;
    warn(`${name} is no copy: the source lacks it, and it still takes writes. Export what you need, and delete it.`);
  }
}

export async function runPromote(catalog: Catalog, expression: string, flags: CommonFlags): Promise<void> {
  const names = localIndexes(catalog, expression);
  const reports = await catalog.promote(names);
  if (flags.json) return printJson(reports);
  for (const { name, documents } of reports) print(`${name} takes writes now: ${counted(documents, 'document')}.`);
}
