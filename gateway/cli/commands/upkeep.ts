import { openIndex } from '../../../shards/local/openIndex.js';
import { copyToOpenSearch } from '../../../shards/opensearch/OpenSearchIndex.js';
import { isBucket } from '../../../store/copies/addresses.js';
import { checkIndex } from '../../../store/upkeep/checkIndex.js';
import { listSnapshots } from '../../../store/upkeep/listSnapshots.js';
import type { Catalog } from '../../catalog/Catalog.js';
import type { CommonFlags } from '../configOf.js';
import { UsageError } from '../errors.js';
import { interruptible } from '../interruptible.js';
import { tabulate } from '../terminal/drawTable.js';
import { bytes, count, counted, inform, print, printable, printJson, style, warn } from '../terminal/output.js';
import { Progress, withProgress } from '../terminal/Progress.js';
import { localIndexes, oneLocalIndex, sizeOf } from '../withCatalog.js';

export async function runCheck(catalog: Catalog, expression: string | undefined, flags: CommonFlags): Promise<void> {
  const reports: object[] = [];
  const names = localIndexes(catalog, expression ?? '*');
  for (const name of names) {
    const report = await withProgress(`Checking ${name}`, (onProgress) =>
      checkIndex(catalog.pathOf(name), { onProgress }),
    );
    reports.push({ name, ...report });
    if (!report.ok) process.exitCode = 1;
    if (flags.json) continue;
    const checked = `${counted(report.documents, 'document')}, ${counted(report.files, 'file')}, ${bytes(report.bytes)}`;
    print(`${name}: ${report.ok ? `${style.green('ok')} (${checked})` : style.red('damaged')}`);
    for (const { code, message } of report.problems) print(`  ${code}  ${printable(message)}`);
  }
  if (flags.json) printJson(reports);
}

export async function runMerge(
  catalog: Catalog,
  expression: string,
  flags: CommonFlags & { segments?: number },
): Promise<void> {
  const reports: object[] = [];
  for (const name of localIndexes(catalog, expression)) {
    await catalog.use(name, async (index) => {
      const before = sizeOf(index);
      await withProgress(`Merging ${name}`, (onProgress) =>
        interruptible((signal) => index.merge({ maxSegments: flags.segments, onProgress, signal })),
      );
      const after = sizeOf(index);
      const describe = (size: typeof after) => `${counted(size.segments, 'segment')} (${bytes(size.bytes)})`;
      if (flags.json) reports.push({ name, before, after });
      else print(`${name}: ${describe(before)} → ${describe(after)}`);
    });
  }
  if (flags.json) printJson(reports);
}

export async function runSnapshots(
  catalog: Catalog,
  expression: string,
  flags: CommonFlags & { keep?: number },
): Promise<void> {
  const { limits, plugins } = catalog.config;
  const isLocal = !isBucket(expression);
  if (flags.keep && !isLocal) throw new UsageError('A bucket keeps as many backups as calla backup --keep says.');
  const name = isLocal ? oneLocalIndex(catalog, expression) : expression;
  const path = isLocal ? catalog.pathOf(name) : name;
  if (flags.keep) await (await openIndex(path, { create: false, keepCommits: flags.keep, limits, plugins })).close();
  const commits = await listSnapshots(path);
  if (flags.json) return printJson(commits);
  print(
    ...tabulate(commits, {
      'generation>': (commit) => String(commit.generation),
      time: (commit) => commit.time.replace(/\.\d+/, ''),
      'documents>': (commit) => count(commit.documents),
      'segments>': (commit) => count(commit.segments),
      'size>': (commit) => bytes(commit.bytes),
    }),
  );
  if (commits.length === 1 && !flags.keep && isLocal)
    inform(`To keep earlier commits: calla snapshots ${name} --keep 10`);
}

export async function runRollback(
  catalog: Catalog,
  expression: string,
  generation: number,
  flags: CommonFlags,
): Promise<void> {
  await catalog.use(oneLocalIndex(catalog, expression), async (index) => {
    await index.rollback(generation);
    const [commit] = await index.snapshots();
    if (flags.json) return printJson(commit);
    const state = `${counted(commit.documents, 'document')}, now generation ${commit.generation}`;
    print(`Rolled ${index.name} back to generation ${generation}: ${state}.`);
  });
}

export async function runCopy(
  catalog: Catalog,
  expression: string,
  targetName: string,
  flags: CommonFlags,
): Promise<void> {
  const name = oneLocalIndex(catalog, expression);
  const target = catalog.openSearch(targetName);
  const progress = new Progress();
  const onProgress = ({ copied, total }: { copied: number; total: number }) =>
    progress.show('Copying', copied / total, `${count(copied)} of ${count(total)}`);
  const report = await catalog
    .use(name, (index) => interruptible((signal) => copyToOpenSearch(index, target, { onProgress, signal })))
    .finally(() => progress.clear());
  for (const warning of report.warnings) warn(warning);
  if (flags.json) return printJson(report);
  const resumed = report.resumed ? ', going on from an earlier run' : '';
  print(`Copied ${counted(report.copied, 'document')} from ${name} to ${targetName}${resumed}.`);
}
