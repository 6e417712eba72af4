import { openIndex } from '../../../shards/local/openIndex.js';
import { listSnapshots } from '../../../store/upkeep/listSnapshots.js';
import type { CommonFlags } from '../configOf.js';
import { tabulate } from '../terminal/drawTable.js';
import { inform, print, printJson } from '../terminal/output.js';
import { bytes, count, counted } from '../terminal/quantities.js';
import { oneLocalIndex, withCatalog } from '../withCatalog.js';

export async function runSnapshots(expression: string, flags: CommonFlags & { keep?: number }): Promise<void> {
  await withCatalog(flags, async (catalog, { limits, plugins }) => {
    const name = oneLocalIndex(catalog, expression);
    const path = catalog.pathOf(name);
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
    if (commits.length === 1 && !flags.keep) inform(`To keep earlier commits: calla snapshots ${name} --keep 10`);
  });
}

export async function runRollback(expression: string, generation: number, flags: CommonFlags): Promise<void> {
  await withCatalog(flags, (catalog) =>
    catalog.use(oneLocalIndex(catalog, expression), async (index) => {
      await index.rollback(generation);
      const [commit] = await index.snapshots();
      if (flags.json) return printJson(commit);
      const state = `${counted(commit.documents, 'document')}, now generation ${commit.generation}`;
      print(`Rolled ${index.name} back to generation ${generation}: ${state}.`);
    }),
  );
}
