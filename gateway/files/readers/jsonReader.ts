import { CallaError } from '../../../grammar/CallaError.js';
import type { TextFile } from '../bytes/TextFile.js';
import type { FormatReader, ReadContext, Row } from './FormatReader.js';
import { findArray } from './findArray.js';
import { JsonSplitter } from './JsonSplitter.js';
import { jsonRow } from './jsonRow.js';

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
