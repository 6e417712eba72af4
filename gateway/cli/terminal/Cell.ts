import { columnsOf, graphemesOf } from './columnsOf.js';
import { printable, style } from './output.js';

export interface Span {
  text: string;
  /** A match, to be coloured. */
  marked?: boolean;
}

/** Text as it came: it is made safe when it is drawn. */
export type Cell = string | readonly Span[];

/** How much to show before a match that would otherwise be cut off. */
const LEAD = 12;

const spansOf = (cell: Cell): readonly Span[] => (typeof cell === 'string' ? [{ text: cell }] : cell);

/** In terminal columns, of which a Chinese character takes two. Past `most`, it only says so. */
export function widthOf(cell: Cell, most = 1000): number {
  return spansOf(cell).reduce((sum, { text }) => sum + columnsOf(printable(text.slice(0, 4 * most))), 0);
}

/** The cell, cut to `width` around its first match if need be, and the columns that it takes. */
export function drawCell(cell: Cell, width: number): { text: string; width: number } {
  let spans = spansOf(cell).map((span) => ({ ...span, text: printable(span.text) }));
  if (widthOf(spans, width) > width) spans = cut(fromNearMatch(spans, width), width);
  const text = spans.map((span) => (span.marked ? style.bold(style.yellow(span.text)) : span.text)).join('');
  return { text, width: widthOf(spans) };
}

function fromNearMatch(spans: Span[], width: number): Span[] {
  const match = spans.findIndex((span) => span.marked);
  if (match !== 1 || widthOf(spans.slice(0, 2), width) < width) return spans;
  const room = Math.min(LEAD, width - widthOf(spans[1].text) - 2);
  const lead = room > 0 ? spans[0].text.slice(-room).replace(/^\S*\s?/, '') : '';
  return [{ text: `…${lead}` }, ...spans.slice(1)];
}

function cut(spans: Span[], width: number): Span[] {
  if (widthOf(spans, width) <= width) return spans;
  let room = width - 1;
  const kept = spans.map((span) => {
    let text = '';
    for (const segment of graphemesOf(span.text.slice(0, 4 * width))) {
      room -= columnsOf(segment);
      if (room < 0) break;
      text += segment;
    }
    return { ...span, text };
  });
  return [...kept, { text: '…' }];
}
