import { parseLql } from '../../../grammar/lql/parseLql.js';
import type { SearchRequest } from '../../../grammar/SearchRequest.js';
import type { Hit } from '../../../grammar/SearchResult.js';
import type { Searchable } from '../../../shards/Searchable.js';
import { printableData, printableJson, stream } from '../terminal/output.js';
import { fieldValue } from './fieldValue.js';
import { tellInterpretation, warnOf } from './showResult.js';

export interface ExportOptions {
  /** Every match, not one page. */
  all?: boolean;
  csv?: boolean;
  /** Whole hits in place of their documents. */
  json?: boolean;
}

const FLUSH_LENGTH = 1 << 16;

/** Writes hits as JSON Lines or CSV, as fast as the reader takes them. */
export async function exportHits(target: Searchable, request: SearchRequest, options: ExportOptions): Promise<void> {
  const clauses: SearchRequest = request.lql === undefined ? {} : parseLql(request.lql, request.variables);
  const reader = await target.reader({ allowPartial: request.allowPartial, timeoutMs: request.timeoutMs });
  try {
    // A scan has nowhere to put warnings or an interpretation, so they come from an empty page.
    const page = await reader.search(options.all ? { ...request, limit: 0, offset: 0, count: false } : request);
    warnOf(page);
    tellInterpretation(page);
    const { offset = clauses.offset, limit = clauses.limit } = request;
    const hits = options.all ? within(reader.scan({ ...request, limit: 0, offset: 0 }), offset, limit) : page.hits;

    let text = '';
    let lineOf = (hit: Hit): string => printableJson(options.json ? hit : hit.fields);
    if (options.csv) {
      const names =
        clauses.fields ??
        (await reader.fields()).filter(({ stored, space }) => stored && !space).map(({ name }) => name);
      const safe = process.stdout.isTTY ? printableData : (line: string) => line;
      text = `${safe(toCsv(names))}\n`;
      lineOf = (hit) => safe(toCsv(names.map((name) => fieldValue(hit, name))));
    }
    for await (const hit of hits) {
      text += `${lineOf(hit)}\n`;
      if (text.length < FLUSH_LENGTH) continue;
      await stream(text);
      text = '';
    }
    await stream(text);
  } finally {
    await reader.close();
  }
}

async function* within(hits: AsyncIterable<Hit>, offset = 0, limit = Number.POSITIVE_INFINITY): AsyncGenerator<Hit> {
  let seen = 0;
  for await (const hit of hits) {
    if (seen >= offset + limit) return;
    if (seen++ >= offset) yield hit;
  }
}

/** A spreadsheet takes text that starts so for a formula, even after spaces or in full width. */
const FORMULA = /^[\t\r]|^\s*[=+\-@＝＋－＠]/;
const PLAIN_NUMBER = /^-\d+(\.\d+)?$/;

/** One line of CSV. Text that could become a formula gets an apostrophe before it. */
export function toCsv(values: readonly unknown[]): string {
  return values.map(csvCell).join(',');
}

function csvCell(value: unknown): string {
  if (value === undefined || value === null) return '';
  if (typeof value !== 'string' && typeof value !== 'object') return String(value);
  const text = typeof value === 'string' ? value : printableJson(value);
  const safe = FORMULA.test(text) && !PLAIN_NUMBER.test(text) ? `'${text}` : text;
  // Semicolons and tabs too, since some spreadsheets split there and would find a formula after them.
  return /[",;\t\r\n]|^\s|\s$/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
