import type { Options } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { CallaError } from '../../../grammar/CallaError.js';
import type { Sample } from '../bytes/TextFile.js';
import type { ReadContext } from './FormatReader.js';
import { nameColumns } from './nameColumns.js';

/** Where a delimited table starts, and what its columns are. */
export interface Layout {
  delimiter: string;
  /** The line of the header, or of the first row if there is none. */
  firstLine: number;
  /** As written, to know it when it comes again. */
  header: string[] | undefined;
  /** Distinct and not empty. */
  columns: string[];
  /** A row may leave out the unnamed columns at the end. */
  leastCells: number;
  /** The first column holds numbers or dates, so that prose there is no value. */
  startsWithFigures: boolean;
  /** Nearly all rows are as wide as the header, which looks like one. */
  isEvident: boolean;
}

interface SampleRow {
  line: number;
  cells: string[];
  filled: number;
}

const SAMPLE_ROWS = 200;
const MAX_TITLE_ROWS = 30;

const isFigure = (cell: string): boolean => /^[-+]?\.?\d[\d\s.,:/T+-]*Z?$/.test(cell);
/** `#fff` and a lone `#` are values. */
export const startsComment = (cell: string): boolean => /^#+\s+\S|^##/.test(cell);

export function findLayout(name: string, extension: string, sample: Sample, context: ReadContext): Layout {
  const declared = /^"?sep=(.)"?[,;\t]*\n/i.exec(sample.text);
  const from = context.headerLine ?? (declared ? 2 : 1);
  const given = context.delimiter ?? declared?.[1];
  const candidates = given ? [given] : extension === 'tsv' ? ['\t', ';', ',', '|'] : [',', '\t', ';', '|'];
  const text = sample.text.split('\n').slice(from - 1);
  const samples = candidates.map((delimiter) => sampleRows(text, from, delimiter, sample.whole, context));
  const fits = samples.map(fitOf);
  const best = fits.indexOf(Math.max(...fits));
  const [delimiter, rows] = [candidates[best], samples[best]];

  if (context.columns) {
    const { columns } = context;
    const shape = { leastCells: columns.length, startsWithFigures: startWithFigures(rows), isEvident: true };
    return { delimiter, firstLine: from, header: undefined, columns: nameColumns(columns), ...shape };
  }
  const at = context.headerLine ? 0 : headerIndex(rows, (line) => isProse(text[line - from], delimiter));
  if (!rows[at]) {
    throw new CallaError('BAD_FILE', `${name} has no header at line ${from}. Look for a quote that is never closed.`);
  }
  const { line, cells } = rows[at];
  if (!sample.whole && line === from + text.length - 1) {
    const remedy = 'Shorten the names, or remove it and give them with --columns.';
    throw new CallaError('LIMIT', `The header of ${name} does not end in the first megabyte. ${remedy}`);
  }
  if (rows.slice(0, at).some((row) => !row.cells[0].startsWith('```'))) {
    context.warn(`The header of ${name} was found at line ${line}; the lines above were left out. See --header-line.`);
  }
  const body = rows.slice(at + 1);
  if (!context.headerLine && (cells.every((cell) => /^[-+\d.,]*$/.test(cell)) || isLikeRows(cells, body))) {
    context.warn(`${name} line ${line} was read as the header, but holds numbers. If it is a row, add --columns a,b,…`);
  }
  const leastCells = cells.findLastIndex(Boolean) + 1;
  const isEvident = isEvidentTable(cells, body, isProse(text[line - from], delimiter));
  const shape = { leastCells, startsWithFigures: startWithFigures(body), isEvident };
  return { delimiter, firstLine: line, header: cells, columns: nameColumns(cells), ...shape };
}

/** In a sentence a space follows each comma. */
function isProse(line: string, delimiter: string): boolean {
  const [, ...parts] = line.split(delimiter);
  return parts.length > 0 && parts.every((part) => part.startsWith(' '));
}

function startWithFigures(rows: SampleRow[]): boolean {
  const firsts = rows.filter(({ cells, filled }) => filled > 1 && !startsComment(cells[0])).map((row) => row.cells[0]);
  return firsts.some(isFigure) && firsts.every((cell) => cell === '' || isFigure(cell));
}

/** Whether a supposed header has figures just where the row below has. Years are common as names. */
function isLikeRows(header: string[], [next]: SampleRow[]): boolean {
  const hasValue = header.some((cell) => isFigure(cell) && !/^(19|20)\d\d(-\d\d)?$/.test(cell));
  return hasValue && header.every((cell, i) => !cell || !next?.cells[i] || isFigure(cell) === isFigure(next.cells[i]));
}

function isEvidentTable(header: string[], body: SampleRow[], isSpaced: boolean): boolean {
  const name = isSpaced ? /^[\p{L}_@#][^\s:=]*$/u : /^(?:[\p{L}_@#][^\s:=]*(?: [^\s:=]+){0,3})?$/u;
  const regular = body.filter(({ cells }) => cells.length === header.length);
  const others = regular.filter(({ cells }) => cells.some((cell, i) => cell !== header[i]));
  const isValue = (cell: string, i: number) => cell !== '' && others.some(({ cells }) => cells[i] === cell);
  const hasNames = header.length > 1 && header.every((cell, i) => name.test(cell) && !isValue(cell, i));
  return hasNames && body.length - regular.length <= Math.min(regular.length, 1 + body.length / 10);
}

/** The first rows that are not empty, as this delimiter would split them. A quote left open does not hide the rest. */
function sampleRows(
  lines: string[],
  from: number,
  delimiter: string,
  whole: boolean,
  context: ReadContext,
): SampleRow[] {
  const options = { ...csvDialect(delimiter, context), skip_records_with_error: true, to: SAMPLE_ROWS };
  const records = parse(lines.join('\n'), options);
  const open = lineOfOpenQuote(records, lines);
  if (lines[open]?.includes('"')) {
    const bare = lines[open].replaceAll('"', '');
    const rows = rowsOf(parse(lines.with(open, bare).join('\n'), options), from, whole);
    // The sample may instead end inside a long cell, whose lines are no rows.
    if (whole || usualWidth(rows) === bare.split(delimiter).length) return rows;
  }
  return rowsOf(records, from, whole);
}

/** The first line of a record that ran on to another's quote, or else the line after the last record. */
function lineOfOpenQuote(records: string[][], lines: string[]): number {
  let at = 0;
  for (const record of records) {
    const count = linesIn(record);
    if (hasOddQuotes(badlyClosedIn(record, lines.slice(at, at + count)) ?? '')) return at;
    at += count;
  }
  return records.length < SAMPLE_ROWS ? at : lines.length;
}

function rowsOf(records: string[][], from: number, whole: boolean): SampleRow[] {
  let next = from;
  return (whole || records.length < 2 ? records : records.slice(0, -1)).flatMap((record) => {
    const line = next;
    next += linesIn(record);
    const cells = record.map((cell) => cell.trim());
    const filled = cells.filter(Boolean).length;
    return filled > 0 ? [{ line, cells, filled }] : [];
  });
}

function usualWidth(rows: SampleRow[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  // Titles and notes have one cell, and may outnumber the rows of a short table.
  const weight = ([width, count]: [number, number]) => count * Math.min(width, 4);
  return [...counts].sort((a, b) => weight(b) - weight(a) || b[0] - a[0])[0]?.[0] ?? 0;
}

/** The right delimiter gives most rows the same width, the header among them. */
function fitOf(rows: SampleRow[]): number {
  const width = usualWidth(rows);
  if (width < 2) return rows[0]?.cells.length > 1 ? 0.5 : 0;
  const regular = rows.filter((row) => row.cells.length === width);
  // A wrong one leaves quotes in the cells, and finds its "header" among the decimal commas of the data.
  const clean = regular.filter((row) => !row.cells.some((cell) => /^"|"$/.test(cell)));
  return regular.length + clean.length + 1 - 1 / width;
}

/** Passes over titles and export details: rows that fill too little of the table's width to be its header. */
function headerIndex(rows: SampleRow[], isProseAt: (line: number) => boolean): number {
  const width = usualWidth(rows);
  const regular = rows.filter((row) => row.cells.length === width);
  const used = Math.max(0, ...regular.map((row) => row.filled));
  // A header may itself start with "# ". A comment as wide as the table is a sentence, or has names and then figures below.
  const isAboveHeader = (line: number, i: number): boolean => {
    const [names, values] = rows.slice(i + 1).filter(({ cells }) => !startsComment(cells[0]));
    if (!names || names.cells.some(isFigure)) return false;
    return (isProseAt(line) && !isProseAt(names.line)) || (names.filled === used && !!values?.cells.some(isFigure));
  };
  const isTitle = ({ cells, filled, line }: SampleRow, i: number): boolean => {
    if (cells[0].startsWith('```')) return true;
    if (cells[0].startsWith('#') && cells.length !== width) return true;
    if (startsComment(cells[0]) && isAboveHeader(line, i)) return true;
    if (used === 2 && cells[0] === '') return false;
    if (filled * 2 <= used) return true;
    const gapFollows = rows.slice(i + 1, i + 6).some((row, j) => row.line > line + j + 1 && row.filled === used);
    return filled < used && filled <= 2 && gapFollows;
  };
  const at = rows.slice(0, MAX_TITLE_ROWS).findIndex((row, i) => !isTitle(row, i));
  // Names are not numbers: such a row is data under a header with few names, or under a list of one column.
  return at > 0 && !rows[at].cells.every((cell) => /^[-+\d.,]*$/.test(cell)) ? at : 0;
}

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
