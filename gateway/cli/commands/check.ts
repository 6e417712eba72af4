import { checkIndex } from '../../../store/upkeep/checkIndex.js';
import type { CommonFlags } from '../configOf.js';
import { print, printJson, style } from '../terminal/output.js';
import { withProgress } from '../terminal/Progress.js';
import { printable } from '../terminal/printable.js';
import { bytes, counted } from '../terminal/quantities.js';
import { localIndexes, withCatalog } from '../withCatalog.js';

export async function runCheck(expression: string | undefined, flags: CommonFlags): Promise<void> {
  await withCatalog(flags, async (catalog) => {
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
  });
}
