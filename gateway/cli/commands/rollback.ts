import type { CommonFlags } from '../configOf.js';
import { print, printJson } from '../terminal/output.js';
import { counted } from '../terminal/quantities.js';
import { oneLocalIndex, withCatalog } from '../withCatalog.js';

export async function run(expression: string, generation: number, flags: CommonFlags): Promise<void> {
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
