import { statSync } from 'node:fs';
import { join } from 'node:path';
import { localPath } from '../../../engine/localPath.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { writeBundle } from '../../../shards/local/writeBundle.js';
import { BUNDLE_MARK } from '../../../store/directory/BundleDirectory.js';
import { attempt } from '../../../store/directory/Directory.js';
import { signatureOf } from '../../../store/directory/readableFiles.js';
import type { Catalog } from '../../catalog/Catalog.js';
import { writeSite } from '../../site/writeSite.js';
import type { CommonFlags } from '../configOf.js';
import { UsageError } from '../errors.js';
import { bytes, counted, print, printable, printJson } from '../terminal/output.js';
import { oneLocalIndex } from '../withCatalog.js';

interface BundleFlags extends CommonFlags {
  site?: boolean;
  endpoint?: string;
}

export async function runBundle(
  catalog: Catalog,
  expression: string,
  to: string | undefined,
  flags: BundleFlags,
): Promise<void> {
  if (flags.endpoint !== undefined && !flags.site)
    throw new UsageError('--endpoint is for the search page. Add --site.');
  const name = oneLocalIndex(catalog, expression);
  if (flags.site) await bundleSite(name, catalog.pathOf(name), localPath(to ?? `${name}-search`), flags);
  else await bundleFile(name, catalog.pathOf(name), localPath(to ?? `${name}.calla`), flags);
}

async function bundleFile(name: string, from: string, to: string, { json }: BundleFlags): Promise<void> {
  const isFolder =
    /[\\/]$/.test(to) || attempt('open', to, () => statSync(to, { throwIfNoEntry: false }))?.isDirectory();
  const path = isFolder ? join(to, `${name}.calla`) : to;
  if (!attempt('open', path, () => mayBeReplaced(path))) {
    throw new CallaError('ALREADY_EXISTS', `${path} exists, and is not a bundle. Remove it, or give another name.`);
  }
  const report = await writeBundle(from, path);
  if (json) printJson({ ...report, path });
  else
    print(`Bundled ${name} as ${printable(path)}: ${counted(report.documents, 'document')}, ${bytes(report.bytes)}.`);
}

async function bundleSite(name: string, from: string, folder: string, flags: BundleFlags): Promise<void> {
  const report = await writeSite(from, folder, flags);
  if (flags.json) return printJson(report);
  print(`Bundled ${name}: ${counted(report.documents, 'document')}.\n`);
  for (const file of report.files) print(`${bytes(file.bytes).padStart(10)}  ${printable(file.path)}`);
  print(`\nTo try it: node ${printable(join(folder, 'preview.mjs'))} [SITE_FOLDER]`);
}

/** A slip such as `calla bundle movies movies.json` must not cost the source file. */
function mayBeReplaced(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats === undefined || !stats.isFile()) return stats === undefined;
  return stats.size === 0 || signatureOf(path).startsWith(BUNDLE_MARK);
}
