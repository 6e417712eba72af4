import { backupIndex, restoreIndex } from '../../../store/upkeep/backupIndex.js';
import type { CommonFlags } from '../configOf.js';
import { print, printJson } from '../terminal/output.js';
import { withProgress } from '../terminal/Progress.js';
import { printable } from '../terminal/printable.js';
import { bytes, counted } from '../terminal/quantities.js';
import { oneLocalIndex, withCatalog } from '../withCatalog.js';

export async function runBackup(
  expression: string,
  folder: string,
  flags: CommonFlags & { replace?: boolean },
): Promise<void> {
  await withCatalog(flags, async (catalog) => {
    const name = oneLocalIndex(catalog, expression);
    const report = await withProgress(`Backing up ${name}`, (onProgress) =>
      backupIndex(catalog.pathOf(name), folder, { replace: flags.replace, onProgress }),
    );
    if (flags.json) printJson(report);
    else
      print(
        `Backed up ${name} to ${printable(folder)}: ${counted(report.documents, 'document')}, ${bytes(report.bytes)}.`,
      );
  });
}

export async function runRestore(
  given: string,
  folder: string,
  flags: CommonFlags & { replace?: boolean },
): Promise<void> {
  await withCatalog(flags, async (catalog) => {
    const name = catalog.find(given) ? oneLocalIndex(catalog, given) : given;
    const report = await withProgress(`Restoring ${name}`, (onProgress) =>
      restoreIndex(folder, catalog.pathOf(name), { replace: flags.replace, onProgress }),
    );
    if (flags.json) printJson(report);
    else print(`Restored ${name}: ${counted(report.documents, 'document')}.`);
  });
}
