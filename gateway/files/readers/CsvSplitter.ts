import { finished } from 'node:stream/promises';
import { CsvError, type Parser, parse } from 'csv-parse';
import { parse as parseWhole } from 'csv-parse/sync';
import { CallaError } from '../../../grammar/CallaError.js';
import { overLimit } from '../../../grammar/limits.js';
import type { ReadContext } from './FormatReader.js';
import { badlyClosedIn, csvDialect, hasOddQuotes, type Layout, linesIn } from './findLayout.js';

/** Far more than the empty cells with which a spreadsheet may pad a row. */
const MOST_CELLS = 1 << 20;
const BYTES_AT_ONCE = 1 << 16;
/** What the parser has read past a fault is read again, so it gets little at a time. */
const LINES_AT_ONCE = 128;

/** `cells` is undefined for a line that leaves a quote open. */
export type CsvRecord = { line: number; cells: string[] } | { line: number; cells?: undefined; text: string };

/**
 * Cuts the lines of a table into records. A quote that is left open spoils only its own line: the lines that it took
 * in are read again, each by itself, and parsing starts anew at the last of them, where a real quote may open.
 */
export class CsvSplitter {
  private parser!: Parser;
  private ended!: Promise<unknown>;
  private parsed: string[][] = [];
  private lines: string[] = [];
  /** In `lines`: the first that is in no record yet, and the first that the parser has not had. */
  private taken = 0;
  private fed = 0;
  /** The number of `lines[taken]`. */
  private line: number;
  private hasWarned = false;

  constructor(
    private readonly name: string,
    private readonly layout: Layout,
    private readonly context: ReadContext,
  ) {
    this.line = layout.firstLine;
    this.restart();
  }

  async *push(lines: readonly string[]): AsyncGenerator<CsvRecord[]> {
    this.lines.splice(0, this.taken);
    this.fed -= this.taken;
    this.taken = 0;
    for (const line of lines) this.lines.push(line);
    while (this.fed < this.lines.length) yield* this.collect(await this.feed());
  }

  async *end(): AsyncGenerator<CsvRecord[]> {
    while (this.taken < this.lines.length) {
      this.parser.end();
      yield* this.collect(await this.ended);
      if (this.fed === this.lines.length) return;
      yield* this.push([]);
    }
  }

  /** Cuts a line at every delimiter, whatever its quotes. Throws if that gives too many cells. */
  cut(text: string, line: number): string[] {
    const cells = text.split(this.layout.delimiter, MOST_CELLS + 1);
    if (cells.length > MOST_CELLS) throw this.tooManyCells(line);
    return cells;
  }

  close(): void {
    this.parser.destroy();
  }

  private restart(): void {
    this.parser?.destroy();
    const parsed: string[][] = [];
    this.parsed = parsed;
    this.fed = this.taken;
    this.parser = parse(csvDialect(this.layout.delimiter, this.context)).on('data', (cells) => parsed.push(cells));
    this.ended = finished(this.parser).catch((error: unknown) => error);
  }

  /** Resolves to the parser's error, if any. */
  private async feed(): Promise<unknown> {
    const lines = this.lines.slice(this.fed, this.fed + LINES_AT_ONCE);
    const bytes = Buffer.from(`${lines.join('\n')}\n`);
    this.fed += lines.length;
    for (let at = 0; at < bytes.length; at += BYTES_AT_ONCE) {
      const error = await new Promise((resolve) => this.parser.write(bytes.subarray(at, at + BYTES_AT_ONCE), resolve));
      if (error) return error;
      if (cellsHeldBy(this.parser) > MOST_CELLS)
        throw this.tooManyCells(this.line + this.parsed.reduce((sum, cells) => sum + linesIn(cells), 0));
    }
    return undefined;
  }

  private *collect(error: unknown): Generator<CsvRecord[]> {
    const records: CsvRecord[] = [];
    for (const cells of this.parsed.splice(0)) {
      const count = linesIn(cells);
      if (count > 1 && this.hasSwallowedRows(cells, this.lines.slice(this.taken, this.taken + count))) {
        yield records;
        return yield* this.readSingly(count - 1);
      }
      records.push({ line: this.line, cells });
      this.line += count;
      this.taken += count;
    }
    yield records;
    if (!error) return;
    if (!(error instanceof CsvError)) throw error;
    const isTooLong = error.code === 'CSV_MAX_RECORD_SIZE';
    const held = this.fed - this.taken;
    if (!this.context.skipsBadRows || (isTooLong && held === 1)) throw this.explain(error, isTooLong);
    yield* this.readSingly(held);
  }

  private *readSingly(count: number): Generator<CsvRecord[]> {
    for (let left = count; left > 0; left -= LINES_AT_ONCE) {
      const lines = this.lines.slice(this.taken, this.taken + Math.min(left, LINES_AT_ONCE));
      this.taken += lines.length;
      yield lines.map((text) => this.recordOf(text, this.line++));
    }
    this.restart();
  }

  private recordOf(text: string, line: number): CsvRecord {
    const cells = this.cut(text, line);
    if (!text.includes('"')) return { line, cells };
    const [quoted] = parseWhole(text, {
      ...csvDialect(this.layout.delimiter, this.context),
      skip_records_with_error: true,
    });
    return quoted ? { line, cells: quoted } : { line, text };
  }

  /** Whether a record of several lines is really several rows. One that is valid and fits the header never is. */
  private hasSwallowedRows(cells: string[], lines: string[]): boolean {
    const { delimiter, columns, leastCells } = this.layout;
    const widths = lines.map((line) => line.split(delimiter, columns.length + 1).length);
    const holdsRows = widths.filter((width) => width >= leastCells).length > 1;
    const badlyClosed = badlyClosedIn(cells, lines);
    if (badlyClosed !== undefined && (holdsRows || hasOddQuotes(badlyClosed))) return true;
    if (cells.length < leastCells && !this.context.shortRows) return holdsRows;
    if (cells.slice(columns.length).some((cell) => cell.trim())) return holdsRows;
    if (!this.hasWarned && leastCells > 1 && widths.every((width) => width === columns.length)) {
      this.hasWarned = true;
      this.context.warn(
        `${this.name} line ${this.line}: quotes join ${lines.length} lines into one row, though each looks like a row. ` +
          'If they are rows, add --no-quotes.',
      );
    }
    return false;
  }

  private tooManyCells(line: number): CallaError {
    return overLimit(this.context.limits, 'fields', `The number of cells at ${this.name} line ${line}`);
  }

  private explain(cause: CsvError, isTooLong: boolean): CallaError {
    const where = `${this.name} line ${this.line}`;
    if (isTooLong) return overLimit(this.context.limits, 'documentBytes', `The row at ${where}`);
    const remedy = 'Close it, or read quotes as ordinary characters with --no-quotes.';
    return new CallaError('BAD_FILE', `${where}: a quote in this row is never closed. ${remedy}`, { cause });
  }
}

/** The parser bounds a row by the text of its cells, so it would gather empty ones without end. */
function cellsHeldBy(parser: Parser): number {
  return (parser as Parser & { state: { record: string[] } }).state.record.length;
}
