import { CallaError } from '../../../grammar/CallaError.js';
import type { TextFile } from '../bytes/TextFile.js';
import type { ReadContext } from './FormatReader.js';
import { JsonSplitter } from './JsonSplitter.js';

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
