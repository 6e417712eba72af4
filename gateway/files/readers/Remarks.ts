import type { CsvRecord } from './CsvSplitter.js';
import type { ReadContext } from './FormatReader.js';
import { type Layout, startsComment } from './findLayout.js';

const MAX_FOOTNOTES = 30;
const NOTE_START = /^(?:[*†‡©]|(?:data )?(?:sources?|notes?|footnotes?)\s*:)/i;

/** Takes what was written for people out of a table's records: comments anywhere, and notes under the last row. */
export class Remarks {
  /** Lines of one cell, which are footnotes if no row follows. */
  private held: (CsvRecord & { cells: string[] })[] = [];
  private followsGap = false;
  private hasComments = false;

  constructor(
    private readonly name: string,
    private readonly layout: Layout,
    private readonly context: ReadContext,
  ) {}

  /** The records that are now known to be rows. */
  sift(records: CsvRecord[]): CsvRecord[] {
    if (this.layout.leastCells < 2) return records;
    const rows: CsvRecord[] = [];
    for (const record of records) {
      const { cells, line } = record;
      const width = cells ? cells.findLastIndex((cell) => /\S/.test(cell)) + 1 : Number.POSITIVE_INFINITY;
      if (cells && width > 0) {
        if (this.isComment(cells, line)) continue;
        const isNote = width === 1 && (this.held.length > 0 || this.startsFootnotes(cells));
        if (isNote && this.held.length < MAX_FOOTNOTES) {
          this.held.push({ line, cells });
          continue;
        }
      }
      this.followsGap = width === 0;
      if (width === 0) continue;
      if (this.held.length > 0) rows.push(...this.held.splice(0));
      rows.push(record);
    }
    return rows;
  }

  end(): void {
    const [first, ...others] = this.held;
    if (!first) return;
    const rest = others.length > 0 ? `, with the ${others.length} below it` : '';
    this.context.warn(`${this.quote(first.cells, first.line)} was left out as a footnote${rest}.`);
  }

  private isComment(cells: string[], line: number): boolean {
    const { columns, leastCells, startsWithFigures, header, firstLine } = this.layout;
    if (cells[0][0] !== '#' || cells[0] === header?.[0] || (header && line === firstLine)) return false;
    const fits = cells.length >= leastCells && cells.length <= columns.length;
    const isAlone = cells.length === 1 && /^#$|\s/.test(cells[0]);
    if (!isAlone && !(startsComment(cells[0]) && (!fits || startsWithFigures))) return false;
    if (!this.hasComments)
      this.context.warn(`${this.quote(cells, line)} was left out as a comment, as is any like it.`);
    this.hasComments = true;
    return true;
  }

  /** A row may have only its first cell filled, so it takes words there, and two more signs. */
  private startsFootnotes(cells: string[]): boolean {
    const isShort = cells.length < this.layout.leastCells && !this.context.shortRows;
    const signs = [this.followsGap, isShort, this.layout.startsWithFigures, NOTE_START.test(cells[0])];
    return /\s\p{L}/u.test(cells[0]) && signs.filter(Boolean).length >= 2;
  }

  private quote([first]: string[], line: number): string {
    return `${this.name} line ${line}, ${JSON.stringify(first.trim().slice(0, 60))},`;
  }
}
