import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { CallaError } from '../../grammar/CallaError.js';
import { isRecord, shown } from '../../grammar/Input.js';
import type { StageOptions } from '../analysis/AnalyzerDefinition.js';
import { localPath } from '../localPath.js';
import type { Schema } from './Schema.js';
import { decodeText } from './Utf8Transcoder.js';

/** The filters that take a `file` of one item a line, and the list that it adds to. */
const LISTS = new Map<unknown, string>([
  ['stop', 'words'],
  ['synonyms', 'synonyms'],
  ['bigrams', 'bigrams'],
]);

/**
 * A copy of a schema with the lines of the files that it names, from `folder`, in their place. An index keeps this
 * form, so it does not depend on the files staying as they were.
 */
export function inlineFiles(schema: Schema, folder = '.'): Schema {
  if (filtersWithFiles(schema).length === 0) return schema;
  const copy = structuredClone(schema);
  for (const filter of filtersWithFiles(copy)) {
    const list = LISTS.get(filter.type) ?? '';
    filter[list] = [filter[list] ?? [], readLines(resolve(folder, localPath(String(filter.file))))].flat();
    delete filter.file;
  }
  return copy;
}

/** For a schema that came over the network or out of an index, which must not be able to read this machine's files. */
export function refuseFiles(schema: unknown): void {
  const [filter] = filtersWithFiles(schema);
  if (filter === undefined) return;
  const remedy = `Give its lines as "${LISTS.get(filter.type)}".`;
  throw new CallaError(
    'BAD_SCHEMA',
    `A schema that is stored, or sent to a server, cannot name the file ${shown(filter.file)}. ${remedy}`,
  );
}

/** The schema may not have been checked yet. */
function filtersWithFiles(schema: unknown): StageOptions[] {
  const analyzers = isRecord(schema) && isRecord(schema.analyzers) ? Object.values(schema.analyzers) : [];
  return analyzers
    .flatMap((analyzer) => (isRecord(analyzer) && Array.isArray(analyzer.filters) ? analyzer.filters : []))
    .filter((filter) => isRecord(filter) && LISTS.has(filter.type) && filter.file !== undefined);
}

function readLines(path: string): string[] {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (cause) {
    throw new CallaError('BAD_SCHEMA', `The schema names ${path}, which cannot be read. Check the path.`, { cause });
  }
  const lines = decodeText(bytes).split(/[\r\n]/);
  return lines.map((line) => line.trim()).filter((line) => line !== '' && !line.startsWith('#'));
}
