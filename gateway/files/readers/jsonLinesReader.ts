import { parseJson } from '../../../engine/schema/exactJson.js';
import { isRecord } from '../../../grammar/Input.js';
import { type Limits, overLimit } from '../../../grammar/limits.js';
import type { FormatReader, Row, Table } from './FormatReader.js';
import { unwrapExport } from './unwrapExport.js';

const EXTENSIONS = ['jsonl', 'ndjson'];

const isDocument = (line: string | undefined): boolean => jsonRow(line ?? '', 1).document !== undefined;

function isMostlyDocuments(text: string): boolean {
  const lines = text.trim().split(/\n+/, 50);
  return lines.filter((line) => line.startsWith('{') && isDocument(line)).length * 2 > lines.length;
}

/** One JSON object on each line. A broken line spoils only itself. */
export const jsonLinesReader: FormatReader = {
  format: 'jsonl',
  extensions: EXTENSIONS,

  recognizes({ text }, extension) {
    const [first, second] = text
      .trim()
      .split(/\n\s*/, 2)
      .map((line) => line.trim());
    // A program may print a banner before its JSON.
    if (extension === 'log' && isMostlyDocuments(text)) return true;
    // An array, an indented object, a comment or a code fence: the JSON reader copes with those.
    if (/^[[/`]|[[{]$|\},$/.test(first)) return false;
    if (EXTENSIONS.includes(extension)) return true;
    return second !== undefined && (isDocument(first) || (first.startsWith('{') && isDocument(second)));
  },

  async open(file, sample, context) {
    const { limits } = context;
    const table: Table = {
      file,
      jsonLines: !/^.*"type"\s*:\s*"Feature"/.test(sample.text),
      async *rows(last) {
        for await (const { first, lines } of lineBatches(file.name, file.chunks(last), limits)) {
          const rows: Row[] = [];
          for (let i = 0; i < lines.length; i++) if (/\S/.test(lines[i])) rows.push(jsonRow(lines[i], first + i));
          yield rows;
        }
      },
    };
    return unwrapExport(table, sample, context);
  },
};

export interface LineBatch {
  /** The number of the first line, from 1. */
  first: number;
  lines: string[];
}

/**
 * Splits text into lines as it arrives, holding no more than one document's worth. `checkLong` may first refuse a
 * longer line for a more telling cause.
 */
export async function* lineBatches(
  name: string,
  chunks: AsyncIterable<Buffer>,
  limits: Limits,
  checkLong?: (text: string, line: number) => void,
): AsyncGenerator<LineBatch> {
  let first = 1;
  let rest = '';
  for await (const chunk of chunks) {
    const lines = chunk.toString().split('\n');
    lines[0] = rest + lines[0];
    if (lines[0].length > limits.documentBytes) {
      checkLong?.(lines[0], first);
      throw overLimit(limits, 'documentBytes', `${name} line ${first}`);
    }
    rest = lines.pop() ?? '';
    yield { first, lines };
    first += lines.length;
  }
  if (rest) yield { first, lines: [rest] };
}

/** Strings, to pass over them; what Python writes for a missing number, and a comma left before a closing bracket. */
const LAX = /"[^"\\]*(?:\\.[^"\\]*)*"?|NaN|-?Infinity|,(?=\s*[}\]])/g;

/** Reads the text of one JSON record. Integers past 2^53 keep their digits, and a GeoJSON feature is flattened. */
export function jsonRow(text: string, line: number): Row {
  let value: unknown;
  let altered = false;
  try {
    value = parseJson(text);
  } catch (error) {
    try {
      value = parseJson(text.trim().replace(LAX, (token) => (token === ',' ? '' : token[0] === '"' ? token : 'null')));
      altered = true;
    } catch {
      const cause = (error as Error).message.replace(/ is not valid JSON$/, '').replace(/\s+/g, ' ');
      return { line, text, problem: `this is not JSON (${cause}). Mend it, or remove it.` };
    }
  }
  if (!isRecord(value)) {
    const kind = Array.isArray(value) ? 'an array' : value === null ? 'null' : `a ${typeof value}`;
    return { line, text, problem: `a document is a JSON object, and this is ${kind}. Write it as {"name": value}.` };
  }
  if (value.type === 'Feature' && 'geometry' in value && 'properties' in value) {
    const { type: _type, properties, bbox: _bbox, ...own } = value;
    return { line, document: { ...(isRecord(properties) ? properties : {}), ...own }, altered: true };
  }
  return { line, document: value, altered };
}
