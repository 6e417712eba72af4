import { CallaError } from '../../grammar/CallaError.js';
import type { WriteTarget } from '../catalog/WriteTarget.js';
import type { Input } from './bytes/findSources.js';
import { FileSet } from './FileSet.js';
import { LoadGauge } from './LoadGauge.js';
import type { FilesReport, LoadFilesOptions } from './loadFiles.js';

/** Loads files through a dated alias or into OpenSearch, where no one commit can hold them all. */
export async function loadInBatches(
  target: WriteTarget,
  inputs: readonly Input[],
  options: LoadFilesOptions,
): Promise<Pick<FilesReport, 'documents' | 'skipped' | 'warnings'>> {
  const gauge = new LoadGauge(options.onProgress);
  const files = await FileSet.open(inputs, { ...options, existing: {}, onProgress: gauge.onRead });
  let written = 0;
  try {
    for await (const { file, documents, lines } of files.batches()) {
      await target.write(documents, []).catch((cause: unknown) => {
        if (!(cause instanceof CallaError)) throw cause;
        const place = `In the batch from ${file} line ${lines[0]}, after ${written} documents had been written`;
        throw new CallaError(cause.code, `${place}: ${cause.message}`, { cause });
      });
      written += documents.length;
      gauge.fedDocuments = written;
      gauge.onBuilt({ phase: 'building', documents: written, bytes: 0 });
    }
    return { documents: written, skipped: files.skipped, warnings: files.warnings };
  } finally {
    await files.close();
  }
}
