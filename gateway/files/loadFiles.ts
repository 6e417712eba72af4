import { stringifyExactly } from '../../engine/schema/exactJson.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Index } from '../../shards/local/Index.js';
import { OfflineWriter } from '../../shards/local/OfflineWriter.js';
import type { IndexLocation } from '../../store/IndexLocation.js';
import type { LoadOptions, LoadProgress, LoadReport } from '../../store/load/LoadOptions.js';
import { isRefusal } from '../../store/writer/stageBatch.js';
import type { Writes } from '../catalog/WriteTarget.js';
import type { FileInput } from './bytes/findSources.js';
import { type BadRow, type DocumentBatch, type FileOptions, FileSet, type ReadProgress } from './FileSet.js';
import { NO_ID_FIELD } from './RowIds.js';

export interface LoadFilesOptions
  extends Omit<FileOptions, 'onProgress'>,
    Pick<
      LoadOptions,
      | 'name'
      | 'shards'
      | 'workers'
      | 'replace'
      | 'keepCommits'
      | 'plugins'
      | 'embedders'
      | 'guard'
      | 'strictGuard'
      | 'lockTimeoutMs'
    > {
  onProgress?(progress: FilesProgress): void;
}

export interface FilesReport extends LoadReport {
  warnings: string[];
}

/** Loads files, folders or streams into an index as one commit: all of them, or nothing. */
export async function loadFiles(
  target: IndexLocation | Index,
  inputs: readonly FileInput[],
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
    const { name, shards, workers, keepCommits, plugins, guard, strictGuard, lockTimeoutMs, limits, signal } = options;
    const writer = await OfflineWriter.open(target, {
      ...{ name, shards, workers, replace, keepCommits, plugins, guard, strictGuard, lockTimeoutMs, limits, signal },
      embedders: options.embedders,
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
        if ('chunks' in part) await writer.addLines(gauge.feeding(part.chunks), { file: part.file });
        else {
          gauge.fedDocuments += part.documents.length;
          await writer.add(part.documents, { file: part.file, lines: part.lines });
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

function noDocuments(inputs: readonly FileInput[], unreadable: number): CallaError {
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
    return [
      `Ids repeat in "${id}" (${examples}): ${rows} replaced by a later one. --id names another field, and --no-id keeps every row.`,
    ];
  }
  const addsBlindly = dynamic && id !== NO_ID_FIELD && !Object.hasOwn(fields, id) && documents > 0 && total > documents;
  return addsBlindly
    ? [`The rows have no "${id}", so all were added as new. To load a file again, use --replace.`]
    : [];
}

/** @internal Loads files through a dated alias, into OpenSearch or into a remote member, where no one commit can hold them all. */
export async function loadInBatches(
  target: Writes,
  inputs: readonly FileInput[],
  options: LoadFilesOptions,
): Promise<Pick<FilesReport, 'documents' | 'skipped' | 'warnings'>> {
  const gauge = new LoadGauge(options.onProgress);
  const existing = await target.schema();
  const files = await FileSet.open(inputs, { ...options, existing, onProgress: gauge.onRead });
  const { onBadRow } = options;
  let written = 0;
  let refused = 0;
  try {
    for await (const batch of files.batches()) {
      const { file, documents, lines } = batch;
      const writing = onBadRow ? writeGoodRows(target, batch, onBadRow) : target.write({ put: documents });
      const { put } = await writing.catch((cause: unknown) => {
        if (!(cause instanceof CallaError)) throw cause;
        const message = cause.message.replace(/^Document (\d+)/, (_, nth) => `${file} line ${lines[nth - 1]}`);
        const place = `In the batch from ${file} line ${lines[0]}, after ${written} documents had been written`;
        throw new CallaError(cause.code, `${place}: ${message}`, { cause });
      });
      written += put;
      refused += documents.length - put;
      gauge.fedDocuments = written;
      gauge.onBuilt({ phase: 'building', documents: written, bytes: 0 });
    }
    return { documents: written, skipped: files.skipped + refused, warnings: files.warnings };
  } finally {
    await files.close();
  }
}

async function writeGoodRows(
  target: Writes,
  { file, documents, lines }: DocumentBatch,
  onBadRow: (row: BadRow) => void,
): Promise<{ put: number }> {
  const outcomes = await target.writeEach(
    documents.map((document, at) => ({ action: 'index', document, where: `${file} line ${lines[at]}` })),
  );
  let put = 0;
  for (const [at, outcome] of outcomes.entries()) {
    if ('result' in outcome) put++;
    else if (!isRefusal(outcome.error)) throw outcome.error;
    else onBadRow({ file, line: lines[at], message: outcome.error.message, text: stringifyExactly(documents[at]) });
  }
  return { put };
}

export interface FilesProgress {
  step: 'survey' | 'building' | 'merging';
  /** Of this step. Unknown for a stream. */
  fraction: number | undefined;
  /** Of the input, read so far in this step. */
  bytes: number;
  documents: number;
}

/** Reading runs far ahead of building, so a load's progress is the share that is read times the share of that built. */
class LoadGauge {
  private read: ReadProgress = { step: 'survey', bytes: 0, totalBytes: undefined };
  private built: LoadProgress = { phase: 'building', documents: 0, bytes: 0 };
  private fedBytes = 0;
  fedDocuments = 0;

  constructor(private readonly listener: ((progress: FilesProgress) => void) | undefined) {}

  readonly onRead = (progress: ReadProgress): void => {
    this.read = progress;
    this.report();
  };

  readonly onBuilt = (progress: LoadProgress): void => {
    this.built = progress;
    this.report();
  };

  async *feeding(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      this.fedBytes += chunk.length;
      yield chunk;
    }
  }

  private report(): void {
    const { step, bytes, totalBytes } = this.read;
    const { phase, documents } = this.built;
    const share = this.fedBytes > 0 ? this.built.bytes / this.fedBytes : documents / (this.fedDocuments || 1);
    const fraction = totalBytes ? (bytes / totalBytes) * (step === 'survey' ? 1 : Math.min(1, share)) : undefined;
    this.listener?.({ step: step === 'survey' ? step : phase, fraction, bytes, documents });
  }
}
