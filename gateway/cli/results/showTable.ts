import type { SearchRequest } from '../../../grammar/SearchRequest.js';
import type { SearchResult } from '../../../grammar/SearchResult.js';
import type { Table } from '../../../grammar/stats/Stats.js';
import type { Searchable } from '../../../shards/Searchable.js';
import { drawTable } from '../terminal/drawTable.js';
import { count, counted, duration, inform, printableData, printableJson, stream } from '../terminal/output.js';
import { drawAggregations } from './drawAggregations.js';
import { type ExportOptions, toCsv } from './exportHits.js';
import { tellInterpretation, warnOf } from './showResult.js';

const LINES_AT_ONCE = 1000;
/** Made on first use, since the first format of a process takes long. */
let whole: Intl.NumberFormat | undefined;
let small: Intl.NumberFormat | undefined;

/** Asks for `stats`, and prints its table: for a person to read, as CSV, or with `all` as JSON Lines. */
export async function showTable(
  target: Searchable,
  request: SearchRequest,
  groupings: number,
  { csv, all }: ExportOptions,
): Promise<SearchResult> {
  const result = await target.search(request);
  const table = result.table as Table;
  const lines = csv ? csvLines(table) : all ? jsonLines(table) : drawn(table, groupings, result);
  for (let from = 0; from < lines.length; from += LINES_AT_ONCE) {
    await stream(`${lines.slice(from, from + LINES_AT_ONCE).join('\n')}\n`);
  }
  warnOf(result);
  tellInterpretation(result);
  if (!csv && !all) inform(summaryOf(table, result));
  return result;
}

function csvLines({ columns, rows }: Table): string[] {
  const lines = [columns, ...rows].map(toCsv);
  return process.stdout.isTTY ? lines.map(printableData) : lines;
}

function jsonLines({ columns, rows }: Table): string[] {
  return rows.map((row) => printableJson(Object.fromEntries(columns.map((name, i) => [name, row[i]]))));
}

/** Figures are rounded and grouped in thousands. A group's value is shown as it is, since it may be a year or a code. */
function drawn({ columns, rows }: Table, groupings: number, { aggregations }: SearchResult): string[] {
  const table = drawTable(
    columns.map((title, i) => ({
      title,
      cells: rows.map((row) => (i < groupings ? String(row[i] ?? '(missing)') : figureText(row[i]))),
      alignRight: rows.every((row) => typeof row[i] !== 'string' && typeof row[i] !== 'boolean'),
    })),
  );
  const facets = drawAggregations(aggregations).flatMap((section) => ['', ...section]);
  return rows.length === 0 ? facets.slice(1) : table.concat(facets);
}

function figureText(figure: unknown): string {
  if (typeof figure !== 'number') return String(figure ?? '');
  whole ??= new Intl.NumberFormat('en', { maximumFractionDigits: 2 });
  small ??= new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
  return (Math.abs(figure) < 1 ? small : whole).format(figure);
}

function summaryOf({ rows }: Table, { groups = 0, total = 0, tookMs }: SearchResult): string {
  const shown = rows.length < groups ? `${count(rows.length)} of ` : '';
  const found = groups === 0 ? 'No hits' : `${shown}${counted(groups, 'row')} from ${counted(total, 'hit')}`;
  return `${found} in ${duration(tookMs)}`;
}
