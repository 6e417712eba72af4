import type { CommonFlags } from '../configOf.js';
import { print, printJson } from '../terminal/output.js';
import { printableData } from '../terminal/printable.js';
import { oneLocalIndex, withCatalog } from '../withCatalog.js';

export async function run(name: string | undefined, flags: CommonFlags): Promise<void> {
  await withCatalog(flags, async (catalog, config) => {
    if (name !== undefined) return catalog.use(oneLocalIndex(catalog, name), (index) => printJson(index.schema));
    const { printSdl } = await import('../../graphql/printSdl.js');
    print(printableData(await printSdl(catalog, config)).trimEnd());
  });
}
