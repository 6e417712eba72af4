import { join } from 'node:path';
import { localPath } from '../../../engine/localPath.js';
import { loadPlugins } from '../../../engine/plugins/Plugins.js';
import { checkSchema } from '../../../engine/schema/checkSchema.js';
import { Mapping } from '../../../engine/schema/Mapping.js';
import type { Schema } from '../../../engine/schema/Schema.js';
import { mergeSchemas } from '../../../engine/schema/schemaChanges.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { Catalog } from '../../catalog/Catalog.js';
import type { FileInput } from '../../files/bytes/findSources.js';
import { FileSet } from '../../files/FileSet.js';
import {
  type FilesProgress,
  type FilesReport,
  type LoadFilesOptions,
  loadFiles,
  loadInBatches,
} from '../../files/loadFiles.js';
import type { CommonFlags } from '../configOf.js';
import { UsageError } from '../errors.js';
import { inputsOf, readSchemaFile } from '../fileArguments.js';
import { interruptible } from '../interruptible.js';
import { Rejects } from '../Rejects.js';
import { bytes, count, counted, duration, print, printJson, warn } from '../terminal/output.js';
import { Progress } from '../terminal/Progress.js';

/** Most flags are the loader's options under the same names. */
export interface IndexFlags extends CommonFlags, Omit<LoadFilesOptions, 'schema'> {
  schema?: string;
  embedder?: string;
  dryRun?: boolean;
  skipBad?: boolean;
  rejects?: string;
}

export async function runIndex(catalog: Catalog, given: string, paths: string[], flags: IndexFlags): Promise<void> {
  const inputs = inputsOf(paths);
  const { data, limits, plugins, embedders } = catalog.config;
  const destination = catalog.destination(given);
  const name = typeof destination === 'string' ? destination : given;
  const declared = withMeaning(await readSchemaFile(flags.schema), flags, Object.keys(embedders));
  const isLocal = typeof destination === 'string' && (catalog.find(name)?.kind ?? 'index') === 'index';
  const rejects = new Rejects(localPath(flags.rejects ?? join(data, `${name}.rejects.jsonl`)));
  const writeTarget = async () => (await import('../ownerSession.js')).ownerSession(catalog).writeTarget(given);
  const progress = new Progress();
  const options: LoadFilesOptions = {
    ...flags,
    ...{ name, limits, plugins, embedders },
    schema: declared,
    existing: isLocal && !flags.replace ? await schemaOf(catalog, name) : undefined,
    onBadRow: flags.skipBad || flags.rejects ? (row) => flags.dryRun || rejects.add(row) : undefined,
    onProgress: (state) => show(progress, state),
  };
  if (flags.dryRun)
    return printSchema(inputs, isLocal ? options : { ...options, existing: await (await writeTarget()).schema() });
  if (!isLocal && (flags.replace || declared || flags.id !== undefined || flags.shards)) {
    throw new UsageError(
      `"${given}" is not one index of the data folder, so --replace, --schema, --embed, --id, --no-id and --shards do not apply.`,
    );
  }

  // An index that does not open can still be replaced.
  const forgotten = flags.replace ? await schemaOf(catalog, name).catch(() => undefined) : undefined;
  const started = performance.now();
  const report = await interruptible(async (signal) => {
    if (isLocal) return loadFiles(catalog.pathOf(name), inputs, { ...options, signal });
    return loadInBatches(await writeTarget(), inputs, { ...options, signal });
  })
    .catch((cause: unknown) => {
      if (options.onBadRow || !(cause instanceof CallaError) || cause.code !== 'BAD_DOCUMENT') throw cause;
      throw new CallaError(cause.code, `${cause.message} --skip-bad sets such rows aside.`, { cause });
    })
    .finally(() => {
      progress.clear();
      rejects.close();
    });
  if (flags.json) printJson(report);
  else await printReport(name, report, performance.now() - started);
  for (const warning of [...report.warnings, ...rejects.messages]) warn(warning);
  for (const warning of lostEmbeddings(forgotten, declared)) warn(warning);
  if (report.skipped > 0)
    warn(`${counted(report.skipped, 'bad row was', 'bad rows were')} set aside in ${rejects.path}`);
}

/** The schema with the field that `--embed` asks for. `names` are those of the config's embedders. */
function withMeaning(schema: Schema | undefined, { embed, embedder }: IndexFlags, names: string[]): Schema | undefined {
  if (embed === undefined) {
    if (embedder === undefined) return schema;
    throw new UsageError('--embedder needs the fields to embed. Add --embed title,body.');
  }
  if (names.length === 0) {
    const example = '{ "embedders": { "local": { "module": "./embedder.mjs" } } }';
    throw new UsageError(`--embed needs an embedder. Declare one in calla.config.json: ${example}`);
  }
  if (embedder === undefined ? names.length > 1 : !names.includes(embedder)) {
    throw new UsageError(`Name one of the config's embedders with --embedder: ${names.join(', ')}.`);
  }
  return mergeSchemas(checkSchema(schema ?? {}), {
    fields: { meaning: { type: 'vector', from: embed, embedder: embedder ?? names[0] } },
  });
}

/** A warning for each embedded field that the schema of a replaced index had, and the new one lacks. */
function lostEmbeddings(before: Schema | undefined, after: Schema | undefined): string[] {
  return Object.entries(before?.fields ?? {})
    .filter(([name, { embedder }]) => embedder !== undefined && after?.fields?.[name] === undefined)
    .map(([name, { from = [] }]) => {
      const flag = name === 'meaning' ? `--embed ${from.join(',')}` : '--schema';
      return `--replace dropped the field "${name}" and its vectors. To search by meaning, load again with ${flag}.`;
    });
}

async function schemaOf(catalog: Catalog, name: string): Promise<Schema | undefined> {
  if (!catalog.find(name)) return undefined;
  const schema = await catalog.use(name, (index) => index.schema);
  await catalog.indexes.close(name);
  return schema;
}

function show(progress: Progress, { step, fraction, bytes: read, documents }: FilesProgress): void {
  if (step === 'survey') progress.show('Reading ', fraction, bytes(read));
  else progress.show(step === 'building' ? 'Indexing' : 'Merging ', fraction, counted(documents, 'document'));
}

async function printSchema(inputs: FileInput[], options: LoadFilesOptions): Promise<void> {
  const files = await FileSet.open(inputs, { ...options, onProgress: undefined });
  await files.close();
  Mapping.of(files.schema, { plugins: await loadPlugins(options.plugins), limits: options.limits });
  printJson(files.schema);
  for (const warning of files.warnings) warn(warning);
}

async function printReport(
  name: string,
  report: Pick<FilesReport, 'documents'> & Partial<FilesReport>,
  ms: number,
): Promise<void> {
  const { documents, total = documents, replaced = 0, shards = 1, schema } = report;
  const spread = shards > 1 ? ` (${shards} shards)` : '';
  const over = replaced > 0 ? ` That replaced ${counted(replaced, 'existing document')}.` : '';
  const now = total === documents ? '' : ` It now has ${count(total)}.`;
  print(`Loaded ${counted(documents, 'document')} into ${name}${spread} in ${duration(ms)}.${over}${now}`);
  if (!schema) return;
  const { drawFields } = await import('../results/drawFields.js');
  print('', ...drawFields(schema));
}
