import type { FormatReader, Row } from './FormatReader.js';
import { jsonRow } from './jsonRow.js';
import { lineBatches } from './lineBatches.js';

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
