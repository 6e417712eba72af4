import { finished } from 'node:stream/promises';
import { CsvError, type Parser, parse } from 'csv-parse';
import { CallaError } from '../../../grammar/CallaError.js';
import { overLimit } from '../../../grammar/limits.js';
import type { Document } from '../../../grammar/SearchResult.js';
import type { TextFile } from '../bytes/TextFile.js';
import type { ReadContext, Row } from './FormatReader.js';
import { csvDialect, type Layout, linesIn } from './findLayout.js';

/** Far more than the empty cells with which a spreadsheet may pad a row. */
const MOST_CELLS = 1 << 20;

/** The rows under the header as trimmed strings, less empty cells, empty rows and repeats of the header. */
export async function* csvRows(
  file: TextFile,
  layout: Layout,
  context: ReadContext,
  last: boolean,
): AsyncGenerator<Row[]> {
  const parser = parse(csvDialect(layout.delimiter, context));
  const ended = finished(parser).then(
    () => undefined,
    (error: unknown) => error,
  );
  let line = layout.firstLine;
  let rows: Row[] = [];
  let lastRow: Row | undefined;
  parser.on('data', (record: string[]) => {
    const row = rowOf(record, line, layout, context);
    line += linesIn(record);
    if (!row) return;
    rows.push(row);
    lastRow = row;
  });
  try {
    for await (const chunk of fromLine(file.chunks(last), layout.firstLine)) {
      if (await new Promise((resolve) => parser.write(chunk, resolve))) break;
      if (cellsHeldBy(parser) > MOST_CELLS) {
        throw overLimit(context.limits, 'fields', `The number of cells at ${file.name} line ${line}`);
      }
      yield rows;
      rows = [];
    }
    parser.end();
    const error = await ended;
    if (error) throw explain(error, `${file.name} line ${line}`, context);
    yield rows;
  } finally {
    parser.destroy();
  }
  if (lastRow?.document && /^(grand )?(totals?|sum):?$/i.test(String(Object.values(lastRow.document)[0]))) {
    context.warn(`${file.name} line ${lastRow.line} looks like a row of totals, and was read as a document.`);
  }
}

/** The parser bounds a row by the text of its cells, so it would gather empty ones without end. */
function cellsHeldBy(parser: Parser): number {
  return (parser as Parser & { state: { record: string[] } }).state.record.length;
}

function rowOf(record: string[], line: number, layout: Layout, context: ReadContext): Row | undefined {
  const { columns, header, leastCells, delimiter } = layout;
  const cells = record.map(trimmed);
  const width = cells.findLastIndex(Boolean) + 1;
  if (width === 0 || (width === 1 && cells[0] === '```')) return undefined;
  // In a list of one column, a value may well equal the name.
  const mayBeHeader = width === leastCells && (width > 1 || line === layout.firstLine);
  if (header && mayBeHeader && cells.every((cell, i) => i >= width || cell === header[i])) return undefined;

  if (cells.some(hasSwallowedRows)) {
    const problem = 'a quote is not closed, and takes in the lines below. Close it, or add --no-quotes.';
    return { line, problem, text: record.join(delimiter) };
  }
  if (width > columns.length || (cells.length < leastCells && !context.shortRows)) {
    const remedy =
      width > columns.length
        ? `Put quotes around a cell that holds ${JSON.stringify(delimiter)}.`
        : 'Complete it, or allow such rows with --short-rows.';
    const problem = `the row has ${cells.length} cell${cells.length === 1 ? '' : 's'}, and the header has ${leastCells}. ${remedy}`;
    return { line, problem, text: record.join(delimiter) };
  }
  // An object without a prototype is slower to fill and to walk, and only one name needs it.
  const document: Document = columns.includes('__proto__') ? Object.create(null) : {};
  for (let i = 0; i < width; i++) if (cells[i]) document[columns[i]] = cells[i];
  return { line, document };
}

/** Exports of fixed width pad with NUL as well as with spaces. */
function trimmed(cell: string): string {
  let end = cell.length;
  while (cell[end - 1] === '\0') end--;
  return cell.slice(0, end).trim();
}

/** The parser gives back the opening quote of a cell whose closing quote turned out to open another. */
function hasSwallowedRows(cell: string): boolean {
  return cell.startsWith('"') && cell.includes('\n') && cell.split('"').length % 2 === 0;
}

async function* fromLine(chunks: AsyncIterable<Buffer>, first: number): AsyncGenerator<Buffer> {
  let line = 1;
  for await (let chunk of chunks) {
    for (; line < first && chunk.includes('\n'); line++) chunk = chunk.subarray(chunk.indexOf('\n') + 1);
    if (line === first) yield chunk;
  }
}

function explain(error: unknown, where: string, { limits }: ReadContext): unknown {
  if (!(error instanceof CsvError)) return error;
  if (error.code === 'CSV_MAX_RECORD_SIZE') return overLimit(limits, 'documentBytes', `The row at ${where}`);
  const remedy = 'Close it, or read quotes as ordinary characters with --no-quotes.';
  return new CallaError('BAD_FILE', `${where}: a quote in this row is never closed. ${remedy}`, { cause: error });
}
