import { CallaError } from '../../../grammar/CallaError.js';
import { isRecord } from '../../../grammar/Input.js';
import type { TextFile } from '../bytes/TextFile.js';
import type { ReadContext, Row } from './FormatReader.js';
import { JsonSplitter } from './JsonSplitter.js';
import { jsonRow } from './jsonLinesReader.js';
import { nameColumns } from './nameColumns.js';

/** Reads each record of a JSON file with `read`, which may pass over it. */
export type Records = <Item>(
  last: boolean,
  read: (text: string, line: number) => Item | undefined,
) => AsyncIterable<Item[]>;

type ReadRow = (text: string, line: number) => Row | undefined;

/**
 * If a file's records are arrays, gives for each reading of it a function that makes them documents. Their names come
 * from the user, from a `columns` beside the array, or from the first row.
 */
export async function arrayRows(
  file: TextFile,
  key: string | undefined,
  records: Records,
  context: ReadContext,
): Promise<(() => ReadRow) | undefined> {
  const first = await firstOf(records(false, (text) => text));
  if (!first?.startsWith('[')) return undefined;
  const given = context.columns ?? (key === undefined ? undefined : await columnsBeside(file, key, context));
  const header = given ?? parsed(first, 1).document?.value;
  if (!Array.isArray(header) || !header.every((name) => typeof name === 'string')) {
    const remedy = 'Name the columns with --columns a,b,…';
    throw new CallaError('BAD_FILE', `The rows of ${file.name} are arrays, and the first is not a header. ${remedy}`);
  }
  const columns = nameColumns(header);
  return () => {
    let toPass = given ? 0 : 1;
    return (text, line) => (toPass-- > 0 ? undefined : rowOf(text, line, columns, context));
  };
}

/** Any JSON value, as leniently as a document is read, under the name `value`. */
const parsed = (text: string, line: number): Row => jsonRow(`{"value":${text}}`, line);

function rowOf(text: string, line: number, columns: string[], { shortRows }: ReadContext): Row | undefined {
  const row = parsed(text, line);
  if (!row.document) return { ...row, text };
  const values = row.document.value;
  if (!Array.isArray(values)) return { line, text, problem: 'the rows are arrays, and this is not. Write it as one.' };
  if (values.length === 0) return undefined;
  if (values.length > columns.length || (values.length < columns.length && !shortRows)) {
    const remedy =
      values.length > columns.length ? 'Name them all.' : 'Complete it, or allow such rows with --short-rows.';
    return { line, text, problem: `the row has ${values.length} of ${columns.length} values. ${remedy}` };
  }
  return { line, document: Object.fromEntries(values.map((value, i) => [columns[i], value])) };
}

async function firstOf<Item>(batches: AsyncIterable<Item[]>): Promise<Item | undefined> {
  for await (const items of batches) if (items.length > 0) return items[0];
  return undefined;
}

/** Where the names may be of the columns of the rows under `key`. */
export function columnKeys(key: string): string[] {
  const parent = key.slice(0, key.lastIndexOf('.') + 1);
  return ['columns', 'fields', 'header', 'headers'].map((name) => parent + name);
}

/** As pandas and the web services of SQL databases write them: names, or objects with a `name`. */
async function columnsBeside(file: TextFile, key: string, { limits }: ReadContext): Promise<unknown[] | undefined> {
  const wanted = columnKeys(key);
  const lists: unknown[] = [];
  const splitter = new JsonSplitter(file.name, limits, {
    isRecord: (path, inArray) => inArray || wanted.includes(path.join('.')),
    record(text, line, path) {
      if (text.startsWith('[') && wanted.includes(path.join('.'))) lists.push(parsed(text, line).document?.value);
    },
  });
  const list = await firstOf(splitter.drain(file.chunks(), lists));
  return Array.isArray(list) ? list.map((column) => (isRecord(column) ? column.name : column)) : undefined;
}
