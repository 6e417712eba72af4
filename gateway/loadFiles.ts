import type { Schema } from '../engine/schema/Schema.js';
import * as is from '../grammar/Input.js';
import { refuseUnknownOptions } from '../grammar/unknownOptions.js';
import { Index } from '../shards/local/Index.js';
import { openIndex } from '../shards/local/openIndex.js';
import { hasCode } from '../store/directory/Directory.js';
import type { IndexLocation } from '../store/IndexLocation.js';
import type { FileInput } from './files/bytes/findSources.js';
import type { FilesReport, LoadFilesOptions } from './files/loadFiles.js';

const callback = is.satisfying('a function', (value) => typeof value === 'function');

/** What is left to `anything` is checked by the load. */
const OPTIONS: Record<Exclude<keyof LoadFilesOptions, 'existing' | 'embed'>, is.Check> = {
  format: is.string,
  encoding: is.string,
  key: is.string,
  keyed: is.boolean,
  delimiter: is.string,
  headerLine: is.satisfying('a line number', (value) => Number.isInteger(value) && (value as number) >= 1),
  columns: is.listOf(is.string, 1),
  quotes: is.boolean,
  shortRows: is.boolean,
  baseUrl: is.string,
  decimal: is.oneOf('point', 'comma'),
  dateOrder: is.oneOf('dmy', 'mdy'),
  id: is.satisfying('the name of a field, or false', (value) => typeof value === 'string' || value === false),
  replace: is.boolean,
  onBadRow: callback,
  onProgress: callback,
  schema: is.anything,
  name: is.anything,
  shards: is.anything,
  workers: is.anything,
  keepCommits: is.anything,
  plugins: is.anything,
  embedders: is.anything,
  guard: is.anything,
  strictGuard: is.anything,
  lockTimeoutMs: is.anything,
  limits: is.anything,
  signal: is.anything,
};

const checkInputs = is.oneOrList(
  is.satisfying(
    'a path, or {name, stream}',
    (value) =>
      typeof value === 'string' ||
      (is.isRecord(value) && typeof value.name === 'string' && Symbol.asyncIterator in Object(value.stream)),
  ),
);

/** Loads files, folders or streams as `calla index` does, in one commit. The index is made if it is missing. */
export async function loadFiles(
  target: IndexLocation | Index,
  inputs: FileInput | readonly FileInput[],
  options: LoadFilesOptions = {},
): Promise<FilesReport> {
  is.checkInput('inputs', inputs, checkInputs);
  refuseUnknownOptions('loadFiles', OPTIONS, options);
  is.checkInput('options', options, is.shape({}, OPTIONS));
  const existing = options.replace ? undefined : await schemaOf(target, options);
  // The readers are loaded only by a program that reads files.
  const files = await import('./files/loadFiles.js');
  return files.loadFiles(target, [inputs].flat(), { ...options, existing });
}

async function schemaOf(
  target: IndexLocation | Index,
  { plugins, limits }: LoadFilesOptions,
): Promise<Schema | undefined> {
  if (target instanceof Index) return target.schema;
  try {
    const index = await openIndex(target, { readOnly: true, plugins, limits });
    const { schema } = index;
    await index.close();
    return schema;
  } catch (error) {
    if (hasCode(error, 'NOT_FOUND')) return undefined;
    throw error;
  }
}
