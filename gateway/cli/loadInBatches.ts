import { CallaError } from '../../grammar/CallaError.js';
import type { Catalog } from '../catalog/Catalog.js';
import { WriteTarget } from '../catalog/WriteTarget.js';
import type { Input } from '../files/bytes/findSources.js';
import { FileSet } from '../files/FileSet.js';
import { LoadGauge } from '../files/LoadGauge.js';
import type { FilesReport, LoadFilesOptions } from '../files/loadFiles.js';

/** Loads files through a dated alias or into OpenSearch, where no one commit can hold them all. */
export async function loadInBatches(
  catalog: Catalog,
  name: string,
  inputs: readonly Input[],
  options: LoadFilesOptions,
): Promise<Pick<FilesReport, 'documents' | 'skipped' | 'warnings'>> {
  const target = new WriteTarget(catalog, name, { isVisible: () => true });
  const gauge = new LoadGauge(options.onProgress);
  const report = { documents: 0, skipped: 0 };
  const { onBadRow } = options;
  const files = await FileSet.open(inputs, {
    ...options,
    onProgress: gauge.onRead,
    onBadRow:
      onBadRow &&
      ((row) => {
        report.skipped++;
        onBadRow(row);
      }),
  });
  try {
    for await (const { file, documents, lines } of files.batches()) {
      await target.write(documents, []).catch((cause: unknown) => {
        if (!(cause instanceof CallaError)) throw cause;
        const kept = `The ${report.documents} documents before them were written.`;
        throw new CallaError(cause.code, `${file}, rows from line ${lines[0]}: ${cause.message} ${kept}`, { cause });
      });
      report.documents += documents.length;
      gauge.fedDocuments = report.documents;
      gauge.onBuilt({ phase: 'building', documents: report.documents, bytes: 0 });
    }
    return { ...report, warnings: files.warnings };
  } finally {
    await files.close();
  }
}
