import { type Cell, drawCell, widthOf } from './Cell.js';
import { outputWidth, style } from './output.js';

export interface Column {
  title: string;
  cells: readonly Cell[];
  alignRight?: boolean;
  dim?: boolean;
}

export const GAP = 2;
/** In a pipe nothing is cut, but one long cell does not push every row of its column this far. */
const MOST_PADDING = 60;

export const naturalWidth = ({ title, cells }: Column): number =>
  cells.reduce((most, cell) => Math.max(most, widthOf(cell)), widthOf(title));

/** Lines of aligned columns. Where they do not fit, the widest columns of text give way first. */
export function drawTable(columns: readonly Column[], width = outputWidth()): string[] {
  const isBounded = Number.isFinite(width);
  const widths = columns.map((column) => Math.min(naturalWidth(column), isBounded ? width : MOST_PADDING));
  for (let excess = widths.reduce((sum, own) => sum + own + GAP, -GAP) - width; excess > 0; excess--) {
    const slack = widths.map((own, i) => (columns[i].alignRight && own < 20 ? Math.min(own, 4) : own));
    const widest = slack.lastIndexOf(Math.max(...slack));
    if (widths[widest] <= 1) break;
    widths[widest]--;
  }
  const line = (cellOf: (column: Column) => Cell, paint: (text: string, column: Column) => string) =>
    columns
      .map((column, i) => {
        const cell = drawCell(cellOf(column), isBounded ? widths[i] : width);
        const padding = ' '.repeat(Math.max(0, widths[i] - cell.width));
        const text = cell.text && paint(cell.text, column);
        return column.alignRight ? padding + text : text + padding;
      })
      .join(' '.repeat(GAP))
      .trimEnd();
  const rows = (columns[0]?.cells ?? []).map((_, row) =>
    line(
      (column) => column.cells[row],
      (text, column) => (column.dim ? style.dim(text) : text),
    ),
  );
  const header = line(
    (column) => column.title,
    (text) => style.bold(text),
  );
  return header ? [header, ...rows] : rows;
}

/** A table with a row for each item. A title that ends in `>` aligns its column right. */
export function tabulate<Item>(items: readonly Item[], columns: Record<string, (item: Item) => Cell>): string[] {
  return drawTable(
    Object.entries(columns).map(([title, cellOf]) => ({
      title: title.replace(/>$/, ''),
      cells: items.map(cellOf),
      alignRight: title.endsWith('>'),
    })),
  );
}
