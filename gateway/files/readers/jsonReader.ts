import { CallaError } from '../../../grammar/CallaError.js';
import type { TextFile } from '../bytes/TextFile.js';
import { arrayRows, columnKeys, type Records } from './arrayRows.js';
import type { FormatReader, ReadContext, Row } from './FormatReader.js';
import { JsonSplitter } from './JsonSplitter.js';
import { jsonRow } from './jsonLinesReader.js';
import { KeyedObjects } from './KeyedObjects.js';
import { unwrapExport } from './unwrapExport.js';

const EXTENSIONS = ['json', 'geojson'];

const withoutPreamble = (text: string): string => text.replace(/^(?:\s|(?:\/\/|```).*)*/, '');

/** An array of objects or of rows, an array under a key, an object keyed by id, GeoJSON, or objects one after another. */
export const jsonReader: FormatReader = {
  format: 'json',
  extensions: EXTENSIONS,

  recognizes({ text }, extension) {
    const start = withoutPreamble(text);
    return /^(\{\s*["}]|\[\s*[{[\]"\d-])/.test(start) || (/json/.test(extension) && /^[[{]/.test(start));
  },

  async open(file, sample, context) {
    const start = withoutPreamble(sample.text);
    let key = context.key === '.' ? undefined : context.key;
    if (context.keyed) {
      return unwrapExport({ file, rows: (last) => readKeyed(file, key, context, last) }, sample, context);
    }
    if (start.startsWith('[')) key = undefined;
    else if (context.key === undefined) key = await findArray(file, context);
    const isArrayOnEachLine = /^\[ *["\d-].*\n\s*\[/.test(start);
    const records: Records = (last, read) => readRecords(file, { key, isArrayOnEachLine }, context, last, read);
    const readRow = await arrayRows(file, key, records, context);
    return unwrapExport({ file, rows: (last) => records(last, readRow?.() ?? jsonRow) }, sample, context);
  },
};

async function* readRecords<Item>(
  file: TextFile,
  { key, isArrayOnEachLine }: { key: string | undefined; isArrayOnEachLine: boolean },
  { limits }: ReadContext,
  last: boolean,
  read: (text: string, line: number) => Item | undefined,
): AsyncGenerator<Item[]> {
  const items: Item[] = [];
  let found = key === undefined;
  const splitter = new JsonSplitter(file.name, limits, {
    isRecord(path, inArray, opening) {
      if (key === undefined) return inArray || opening === '{' || isArrayOnEachLine;
      if (path.join('.') !== key) return false;
      found ||= opening === '[';
      return inArray;
    },
    record(text, line) {
      const item = read(text, line);
      if (item !== undefined) items.push(item);
    },
  });
  yield* splitter.drain(file.chunks(last), items);
  if (!found) {
    const remedy = 'Correct --key, or leave it out. For an object keyed by id, add --keyed.';
    throw new CallaError('BAD_FILE', `${file.name} has no array under "${key}". ${remedy}`);
  }
}

/** The members of the object at the top, or under `key`. */
async function* readKeyed(
  file: TextFile,
  key: string | undefined,
  { limits }: ReadContext,
  last: boolean,
): AsyncGenerator<Row[]> {
  const rows: Row[] = [];
  let depth = Number.NaN;
  const missing = () => {
    const where = key === undefined ? 'is not an object' : `has no object under "${key}"`;
    return new CallaError('BAD_FILE', `${file.name} ${where}. Leave out --keyed, or name the object with --key.`);
  };
  const isAtKey = (path: readonly string[]) => (key === undefined ? path.length === 0 : path.join('.') === key);
  const splitter: JsonSplitter = new JsonSplitter(file.name, limits, {
    isRecord(path, _inArray, opening) {
      if (isAtKey(path)) {
        if (opening !== '{') throw missing();
        depth = path.length;
      }
      return path.length === depth + 1 && isAtKey(path.slice(0, -1));
    },
    record(text, line) {
      const row = jsonRow(text, line);
      rows.push(row.document ? { ...row, id: splitter.key } : row);
    },
  });
  yield* splitter.drain(file.chunks(last), rows);
  if (Number.isNaN(depth)) throw missing();
}

/** Keys under which web services and exports put their rows. */
const USUAL_KEY = /(^|\.)(data|docs|documents|entries|features|hits|items|pages|records|results|rows|value)$/i;
const MAX_ARRAYS = 1000;

/**
 * In a file that starts with an object, finds the dotted key of the array that holds the documents.
 * Undefined means that the objects at the top are the documents themselves.
 */
async function findArray(file: TextFile, { idField, limits, warn }: ReadContext): Promise<string | undefined> {
  const lengths = new Map<string, number>();
  let objects = 0;
  let members = 0;
  let hasId = false;
  let total = 0;
  /** The first array of arrays, and whether it starts with a string, as a header does. */
  let table: { key: string; hasNames: boolean } | undefined;
  const keyed = new KeyedObjects();
  const add = (path: readonly string[], length: number) => {
    const key = path.join('.');
    if (lengths.size < MAX_ARRAYS || lengths.has(key)) lengths.set(key, (lengths.get(key) ?? 0) + length);
  };
  const splitter = new JsonSplitter(file.name, limits, {
    isRecord(path, inArray, opening) {
      if (path.length === 0 && !inArray) objects++;
      if (path.length === 1 && !inArray) members++;
      if (path.length === 1 && (path[0] === idField || (path[0] === '_id' && opening === '{'))) hasId = true;
      if (!inArray) keyed.add(path, opening);
      if (opening === '[' && !inArray && path.length === 1 && USUAL_KEY.test(path[0])) add(path, 0);
      return inArray || objects > 1;
    },
    record(text, _line, path) {
      if (text.startsWith('{') && objects === 1) add(path, text.length);
      else if (text.startsWith('[')) table ??= { key: path.join('.'), hasNames: /^\[\s*"/.test(text) };
    },
  });
  for await (const chunk of file.chunks()) {
    const text = chunk.toString();
    total += text.length;
    splitter.push(text);
    if (objects > 1) return undefined;
  }

  // Objects that describe the columns of a table are not its rows.
  if (table && !hasId && USUAL_KEY.test(table.key) && columnKeys(table.key).some((key) => lengths.has(key))) {
    return table.key;
  }
  const keyedFlags = hasId ? undefined : keyed.flags;
  const advice =
    keyedFlags && `${file.name} looks like an object keyed by id. For a document for each key, add ${keyedFlags}`;
  const asOneDocument = (): undefined => {
    // The limit on fields would end the load before any warning was shown.
    if (advice && keyed.fields > limits.fields) throw new CallaError('BAD_FILE', `${advice}.`);
    if (advice) warn(`${advice}.`);
    else if (table?.hasNames && !hasId)
      warn(`${file.name} was read as one document. For the rows inside, add --key ${table.key}.`);
  };
  const arrays = [...lengths].sort((a, b) => b[1] - a[1]);
  const held = arrays.reduce((sum, [, length]) => sum + length, 0);
  const filled = arrays.filter(([, length]) => length > 0 || held === 0).map(([key]) => key);
  if (filled.length === 0) return asOneDocument();
  const usual = filled.filter((key) => USUAL_KEY.test(key));
  if (usual.includes('features') && !hasId) return 'features';
  if (keyedFlags === '--keyed' && filled.length > 1 && usual.length !== 1) return asOneDocument();
  if (hasId || (usual.length === 0 && held * 3 < total)) {
    if (held * 2 > total) warn(`${file.name} was read as one document. For the items inside, add --key ${filled[0]}.`);
    return asOneDocument();
  }
  const choices = usual.length > 0 ? usual : filled;
  if (choices.length > 1) {
    const names = choices.slice(0, 5).map((key) => JSON.stringify(key));
    throw new CallaError(
      'BAD_FILE',
      `${file.name} has arrays of objects under ${names.join(', ')}. Choose one, as in --key ${names[0]}, or read the whole object as one document with --key . (a dot).`,
    );
  }
  if (filled.length > 1 || (usual.length === 0 && members > 1)) {
    warn(
      `Only the array under "${choices[0]}" of ${file.name} was read. --key chooses another, or with . the whole object.`,
    );
  }
  if (keyedFlags === '--keyed') warn(`${advice}.`);
  return choices[0];
}
