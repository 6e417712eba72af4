import { restoreIndex } from '../../../store/upkeep/restoreIndex.js';
import type { CommonFlags } from '../configOf.js';
import { print, printJson } from '../terminal/output.js';
import { withProgress } from '../terminal/Progress.js';
import { counted } from '../terminal/quantities.js';
import { oneLocalIndex, withCatalog } from '../withCatalog.js';

export async function run(given: string, folder: string, flags: CommonFlags & { replace?: boolean }): Promise<void> {
  await withCatalog(flags, async (catalog) => {
    const name = catalog.find(given) ? oneLocalIndex(catalog, given) : given;
    const report = await withProgress(`Restoring ${name}`, (onProgress) =>
      restoreIndex(folder, catalog.pathOf(name), { replace: flags.replace, onProgress }),
    );
    if (flags.json) printJson(report);
    else print(`Restored ${name}: ${counted(report.documents, 'document')}.`);
  });
}
