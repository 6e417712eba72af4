import type { CommonFlags } from '../configOf.js';
import { interruptible } from '../interruptible.js';
import { print, printJson } from '../terminal/output.js';
import { withProgress } from '../terminal/Progress.js';
import { bytes, counted } from '../terminal/quantities.js';
import { localIndexes, sizeOf, withCatalog } from '../withCatalog.js';

export async function runMerge(expression: string, flags: CommonFlags & { segments?: number }): Promise<void> {
  await withCatalog(flags, async (catalog) => {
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
  });
}
