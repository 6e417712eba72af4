import type { Catalog } from '../../catalog/Catalog.js';
import type { CommonFlags } from '../configOf.js';
import { readSchemaFile } from '../fileArguments.js';
import { interruptible } from '../interruptible.js';
import { count, counted, print, printJson } from '../terminal/output.js';
import { Progress } from '../terminal/Progress.js';

export interface ReindexFlags extends CommonFlags {
  schema?: string;
  shards?: number;
  workers?: number;
}

export async function runReindex(catalog: Catalog, expression: string, flags: ReindexFlags): Promise<void> {
  const names = catalog.members(expression).map(({ name }) => name);
  const schema = await readSchemaFile(flags.schema);
  const progress = new Progress();
  const reports: object[] = [];
  await interruptible((signal) =>
    catalog.reindexer.run(names, {
      schema,
      shards: flags.shards,
      workers: flags.workers,
      signal,
      onProgress(name, { phase, documents, total }) {
        const label = `${phase === 'building' ? 'Reindexing' : 'Merging'} ${name}`;
        progress.show(label, documents / Math.max(1, total), `${count(documents)} of ${count(total)}`);
      },
      onSwap(name, report) {
        progress.clear();
        if (flags.json) reports.push({ name, ...report });
        else
          print(`Reindexed ${name}: ${counted(report.documents, 'document')} in ${counted(report.shards, 'shard')}.`);
      },
    }),
  ).finally(() => progress.clear());
  if (flags.json) printJson(reports);
}
