import type { Options } from 'csv-parse';
import type { ReadContext } from './FormatReader.js';

/** How cells are split. Every line gives a record, even an empty one, so that lines can be counted from them. */
export function csvDialect(delimiter: string, { quotes, limits }: ReadContext): Options & { columns: false } {
  return {
    delimiter,
    columns: false,
    record_delimiter: '\n',
    quote: quotes === false ? false : '"',
    ltrim: true,
    relax_quotes: true,
    relax_column_count: true,
    max_record_size: limits.documentBytes,
  };
}

/** How many lines a record was written on. */
export function linesIn(record: readonly string[]): number {
  let lines = 1;
  for (const cell of record) for (let at = cell.indexOf('\n'); at >= 0; at = cell.indexOf('\n', at + 1)) lines++;
  return lines;
}

/** A cell of several lines whose closing quote did not end it. The parser then gives back its opening quote. */
export function badlyClosedIn(record: readonly string[], lines: readonly string[]): string | undefined {
  const cell = record.find((text) => text.startsWith('"') && text.includes('\n'));
  return cell === undefined || lines.join('\n').includes(`"${cell.replaceAll('"', '""')}"`) ? undefined : cell;
}

export const hasOddQuotes = (text: string): boolean => text.split('"').length % 2 === 0;
