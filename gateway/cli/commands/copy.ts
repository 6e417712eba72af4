import { copyToOpenSearch } from '../../../shards/opensearch/copyToOpenSearch.js';
import type { Catalog } from '../../catalog/Catalog.js';
import type { CommonFlags } from '../configOf.js';
import { interruptible } from '../interruptible.js';
import { print, printJson, warn } from '../terminal/output.js';
import { Progress } from '../terminal/Progress.js';
import { count, counted } from '../terminal/quantities.js';
import { oneLocalIndex } from '../withCatalog.js';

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
