import { CallaError } from '../../../grammar/CallaError.js';
import type { TextFile } from '../bytes/TextFile.js';
import type { FormatReader, ReadContext, Row } from './FormatReader.js';
import { JsonSplitter } from './JsonSplitter.js';
import { jsonRow } from './jsonLinesReader.js';

const EXTENSIONS = ['json', 'geojson'];

const withoutPreamble = (text: string): string => text.replace(/^(?:\s|(?:\/\/|```).*)*/, '');

/** An array of objects, an array under a key, GeoJSON, or objects one after another. */
export const jsonReader: FormatReader = {
  format: 'json',
  extensions: EXTENSIONS,

  recognizes({ text }, extension) {
    const start = withoutPreamble(text);
    return /^(\{\s*["}]|\[\s*[{[\]"\d-])/.test(start) || (/json/.test(extension) && /^[[{]/.test(start));
  },

  async open(file, sample, context) {
    let key = context.key === '.' ? undefined : context.key;
    if (withoutPreamble(sample.text).startsWith('[')) key = undefined;
    else if (context.key === undefined) key = await findArray(file, context);
    return { file, rows: (last) => readRecords(file, key, context, last) };
  },
};

async function* readRecords(
  file: TextFile,
  key: string | undefined,
  { limits }: ReadContext,
  last: boolean,
): AsyncGenerator<Row[]> {
  let rows: Row[] = [];
  let found = key === undefined;
  const splitter = new JsonSplitter(file.name, limits, {
    isRecord(path, inArray, opening) {
      if (key === undefined) return inArray || opening === '{';
      if (path.join('.') !== key) return false;
      found ||= opening === '[';
      return inArray;
    },
    record: (text, line) => rows.push(jsonRow(text, line)),
  });
  for await (const chunk of file.chunks(last)) {
    splitter.push(chunk.toString());
    yield rows;
    rows = [];
  }
  splitter.end();
  if (!found)
    throw new CallaError('BAD_FILE', `${file.name} has no array under "${key}". Correct --key, or leave it out.`);
}

/** Keys under which web services and exports put their rows. */
const USUAL_KEY = /(^|\.)(data|docs|documents|entries|features|hits|items|pages|records|results|rows|value)$/i;
const MAX_ARRAYS = 1000;

/**
 * In a file that starts with an object, finds the dotted key of the array that holds the documents.
 * Undefined means that the objects at the top are the documents themselves.
 */
export async function findArray(file: TextFile, { idField, limits, warn }: ReadContext): Promise<string | undefined> {
  const lengths = new Map<string, number>();
  let objects = 0;
  let members = 0;
  let hasId = false;
  let total = 0;
  const add = (path: readonly string[], length: number) => {
    const key = path.join('.');
    if (lengths.size < MAX_ARRAYS || lengths.has(key)) lengths.set(key, (lengths.get(key) ?? 0) + length);
  };
  const splitter = new JsonSplitter(file.name, limits, {
    isRecord(path, inArray, opening) {
      if (path.length === 0 && !inArray) objects++;
      if (path.length === 1 && !inArray) members++;
      if (path.length === 1 && path[0] === idField) hasId = true;
      if (opening === '[' && !inArray && path.length === 1 && USUAL_KEY.test(path[0])) add(path, 0);
      return inArray || objects > 1;
    },
    record: (text, _line, path) => text.startsWith('{') && objects === 1 && add(path, text.length),
  });
  for await (const chunk of file.chunks()) {
    const text = chunk.toString();
    total += text.length;
    splitter.push(text);
    if (objects > 1) return undefined;
  }

  const arrays = [...lengths].sort((a, b) => b[1] - a[1]);
  const held = arrays.reduce((sum, [, length]) => sum + length, 0);
  const filled = arrays.filter(([, length]) => length > 0 || held === 0).map(([key]) => key);
  if (filled.length === 0) return undefined;
  const usual = filled.filter((key) => USUAL_KEY.test(key));
  if (usual.includes('features') && !hasId) return 'features';
  if (hasId || (usual.length === 0 && held * 3 < total)) {
    if (held * 2 > total) warn(`${file.name} was read as one document. For the items inside, add --key ${filled[0]}.`);
    return undefined;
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
  return choices[0];
}
