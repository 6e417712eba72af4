import { CallaError } from '../../../grammar/CallaError.js';
import type { Sample, TextFile } from '../bytes/TextFile.js';
import { htmlReader } from '../pages/htmlReader.js';
import { hugoReader } from '../pages/hugoReader.js';
import { csvReader } from './csvReader.js';
import type { FormatReader } from './FormatReader.js';
import { jsonLinesReader } from './jsonLinesReader.js';
import { jsonReader } from './jsonReader.js';

/** The most particular first: almost any text passes for CSV. */
export const READERS: readonly FormatReader[] = [htmlReader, hugoReader, jsonLinesReader, jsonReader, csvReader];

/** Goes by what the file holds; its name is only a hint. */
export function chooseReader(file: TextFile, sample: Sample, format: string | undefined): FormatReader {
  const reader = READERS.find((known) =>
    format ? known.format === format || known.extensions.includes(format) : known.recognizes(sample, file.extension),
  );
  if (reader) return reader;
  const formats = READERS.map((known) => known.format).join(', ');
  throw new CallaError(
    'BAD_FILE',
    format
      ? `"${format}" is not a format that can be read. Choose from ${formats}.`
      : `${file.name} does not look like any of ${formats}. Convert it, or name its format with --format.`,
  );
}
