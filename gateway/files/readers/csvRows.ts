import type { Document } from '../../../grammar/SearchResult.js';
import type { TextFile } from '../bytes/TextFile.js';
import { type CsvRecord, CsvSplitter } from './CsvSplitter.js';
import type { ReadContext, Row } from './FormatReader.js';
import type { Layout } from './findLayout.js';
import { lineBatches } from './jsonLinesReader.js';
import { Remarks } from './Remarks.js';

const ROWS_AT_ONCE = 8192;
const OPEN_QUOTE = 'a quote is not closed. Close it, or add --no-quotes.';

/** The rows under the header as trimmed strings, less empty cells, empty rows, remarks and repeats of the header. */
export async function* csvRows(
  file: TextFile,
  layout: Layout,
  context: ReadContext,
  last: boolean,
): AsyncGenerator<Row[]> {
  const splitter = new CsvSplitter(file.name, layout, context);
  const remarks = new Remarks(file.name, layout, context);
  let lastRow: Row | undefined;
  async function* rowsOf(batches: AsyncIterable<CsvRecord[]>): AsyncGenerator<Row[]> {
    let rows: Row[] = [];
    for await (const records of batches) {
      for (const record of remarks.sift(records)) {
        const row = record.cells
          ? rowOf(record.cells, record.line, layout, context)
          : { ...record, problem: OPEN_QUOTE };
        if (row === undefined) continue;
        rows.push(row);
        lastRow = row;
      }
      if (rows.length < ROWS_AT_ONCE) continue;
      yield rows;
      rows = [];
    }
    yield rows;
  }
  try {
    const batches = lineBatches(file.name, file.chunks(last), context.limits, (text, line) => splitter.cut(text, line));
    for await (const { first, lines } of batches) {
      yield* rowsOf(splitter.push(lines.slice(Math.max(0, layout.firstLine - first))));
    }
    yield* rowsOf(splitter.end());
    remarks.end();
  } finally {
    splitter.close();
  }
  if (lastRow?.document && /^(grand )?(totals?|sum):?$/i.test(String(Object.values(lastRow.document)[0]))) {
    context.warn(`${file.name} line ${lastRow.line} looks like a row of totals, and was read as a document.`);
  }
}

function rowOf(record: string[], line: number, layout: Layout, context: ReadContext): Row | undefined {
  const { columns, header, leastCells, delimiter } = layout;
  const cells = record.map(trimmed);
  const width = cells.findLastIndex(Boolean) + 1;
  if (width === 0 || (width === 1 && cells[0] === '```')) return undefined;
  // In a list of one column, a value may well equal the name.
  const mayBeHeader = width === leastCells && (width > 1 || line === layout.firstLine);
  if (header && mayBeHeader && cells.every((cell, i) => i >= width || cell === header[i])) return undefined;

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
