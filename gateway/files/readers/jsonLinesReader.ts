import { type Limits, overLimit } from '../../../grammar/limits.js';
import type { FormatReader, Row } from './FormatReader.js';
import { jsonRow } from './jsonRow.js';

const EXTENSIONS = ['jsonl', 'ndjson'];

const isDocument = (line: string | undefined): boolean => jsonRow(line ?? '', 1).document !== undefined;

/** One JSON object on each line. A broken line spoils only itself. */
export const jsonLinesReader: FormatReader = {
  format: 'jsonl',
  extensions: EXTENSIONS,

  recognizes({ text }, extension) {
    const [first, second] = text
      .trim()
      .split(/\n\s*/, 2)
      .map((line) => line.trim());
    // An array, an indented object, a comment or a code fence: the JSON reader copes with those.
    if (/^[[/`]|[[{]$|\},$/.test(first)) return false;
    if (EXTENSIONS.includes(extension)) return true;
    return second !== undefined && (isDocument(first) || (first.startsWith('{') && isDocument(second)));
  },

  async open(file, sample, { limits }) {
    return {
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
  },
};

export interface LineBatch {
  /** The number of the first line, from 1. */
  first: number;
  lines: string[];
}

/** Splits text into lines as it arrives, holding no more than one document's worth. */
export async function* lineBatches(
  name: string,
  chunks: AsyncIterable<Buffer>,
  limits: Limits,
): AsyncGenerator<LineBatch> {
  let first = 1;
  let rest = '';
  for await (const chunk of chunks) {
    const lines = chunk.toString().split('\n');
    lines[0] = rest + lines[0];
    if (lines[0].length > limits.documentBytes) throw overLimit(limits, 'documentBytes', `${name} line ${first}`);
    rest = lines.pop() ?? '';
    yield { first, lines };
    first += lines.length;
  }
  if (rest) yield { first, lines: [rest] };
}
