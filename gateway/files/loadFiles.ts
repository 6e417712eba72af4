import { CallaError } from '../../grammar/CallaError.js';
import type { Index } from '../../shards/local/Index.js';
import { OfflineWriter } from '../../shards/local/OfflineWriter.js';
import type { IndexLocation } from '../../store/IndexLocation.js';
import type { LoadOptions, LoadReport } from '../../store/load/LoadOptions.js';
import type { Input } from './bytes/findSources.js';
import { type FileOptions, FileSet } from './FileSet.js';
import { type FilesProgress, LoadGauge } from './LoadGauge.js';

export interface LoadFilesOptions
  extends Omit<FileOptions, 'onProgress'>,
    Pick<
      LoadOptions,
      'name' | 'shards' | 'workers' | 'replace' | 'keepCommits' | 'plugins' | 'guard' | 'lockTimeoutMs'
    > {
  onProgress?(progress: FilesProgress): void;
}

export interface FilesReport extends LoadReport {
  warnings: string[];
}

/** Loads files, folders or streams into an index as one commit: all of them, or nothing. */
export async function loadFiles(
  target: IndexLocation | Index,
  inputs: readonly Input[],
  options: LoadFilesOptions = {},
): Promise<FilesReport> {
  const { onBadRow, replace } = options;
  const gauge = new LoadGauge(options.onProgress);
  const existing = replace ? undefined : (options.existing ?? (target as Partial<Index>).schema);
  const files = await FileSet.open(inputs, {
    ...options,
    existing,
    onProgress: gauge.onRead,
  });
  try {
    const { name, shards, workers, keepCommits, plugins, guard, lockTimeoutMs, limits, signal } = options;
    const writer = await OfflineWriter.open(target, {
      ...{ name, shards, workers, replace, keepCommits, plugins, guard, lockTimeoutMs, limits, signal },
      schema: files.schema,
      expectedBytes: files.totalBytes,
      onBad: onBadRow ? 'skip' : 'fail',
      onRefusal: onBadRow,
      onProgress: gauge.onBuilt,
    });
    try {
      let isEmpty = true;
      for await (const part of files.parts()) {
        isEmpty = false;
        if ('chunks' in part) await writer.addLines(gauge.feeding(part.chunks), part);
        else {
          gauge.fedDocuments += part.documents.length;
          await writer.add(part.documents, part);
        }
      }
      // What a failed export leaves must not take the place of an index, or pass for a new one.
      if (isEmpty && (replace || !(existing ?? options.schema))) throw noDocuments(inputs, files.skipped);
      const report = await writer.commit();
      return {
        ...report,
        skipped: report.skipped + files.skipped,
        warnings: [...files.warnings, ...idWarnings(report)],
      };
    } finally {
      await writer.abort();
    }
  } finally {
    await files.close();
  }
}

function noDocuments(inputs: readonly Input[], unreadable: number): CallaError {
  const names = inputs.map((input) => (typeof input === 'string' ? input : input.name)).join(', ');
  const cause =
    unreadable > 0 ? `Every row of ${names} is bad` : `There is no document in ${names}: it is empty, or only a header`;
  return new CallaError('BAD_FILE', `${cause}. Nothing was changed.`);
}

function idWarnings({ repeatedIds, repeatedExamples, documents, total, schema }: LoadReport): string[] {
  const { id = 'id', fields = {}, dynamic = true } = schema;
  if (repeatedIds > 0) {
    const examples = repeatedExamples.map((example) => JSON.stringify(example)).join(', ');
    const rows = repeatedIds === 1 ? '1 row was' : `${repeatedIds} rows were`;
    return [`Ids repeat in "${id}" (${examples}): ${rows} replaced by a later one. --id names another field.`];
  }
  const addsBlindly = dynamic && !Object.hasOwn(fields, id) && documents > 0 && total > documents;
  return addsBlindly
    ? [`The rows have no "${id}", so all were added as new. To load a file again, use --replace.`]
    : [];
}
