import { dirname } from 'node:path';
import { localPath } from '../../engine/localPath.js';
import { checkSchema } from '../../engine/schema/checkSchema.js';
import { inlineFiles } from '../../engine/schema/inlineFiles.js';
import type { Schema } from '../../engine/schema/Schema.js';
import { CallaError } from '../../grammar/CallaError.js';
import { type FileInput, findSources } from '../files/bytes/findSources.js';
import { TextFile } from '../files/bytes/TextFile.js';
import { UsageError } from './errors.js';
import { warn } from './terminal/output.js';

const SCHEMA_MB = 32;

/** File arguments, of which `-` is standard input. */
export function inputsOf(paths: readonly string[]): FileInput[] {
  if (paths.indexOf('-') !== paths.lastIndexOf('-'))
    throw new UsageError('Standard input can be read once. Give one "-".');
  return paths.map((path) => (path === '-' ? { name: 'stdin', stream: process.stdin } : localPath(path)));
}

/** Reads the file of `--schema` however it was saved. The files that it names are beside it. */
export async function readSchemaFile(given: string | undefined): Promise<Schema | undefined> {
  if (given === undefined) return undefined;
  const path = localPath(given);
  const [source] = await findSources([path], ['json']);
  if (source.relativePath !== undefined) throw new CallaError('BAD_FILE', `${path} is a folder. Name a file.`);
  let text = '';
  for await (const chunk of new TextFile(source, { warn }).chunks(true)) {
    text += chunk;
    if (text.length > SCHEMA_MB * 2 ** 20)
      throw new CallaError(
        'LIMIT',
        `A schema may have ${SCHEMA_MB} MB, and ${path} has more. Check that it is not the data.`,
      );
  }
  return inlineFiles(checkSchema(parse(text, path)), dirname(path));
}

function parse(text: string, path: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    const reason = (cause as Error).message.replace(/\s+/g, ' ');
    const message = `${path} is not a schema in JSON (${reason}). calla index --dry-run prints one to start from.`;
    throw new CallaError('BAD_SCHEMA', message, { cause });
  }
}
