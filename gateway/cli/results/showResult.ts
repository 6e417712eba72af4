import { parseLql } from '../../../grammar/lql/parseLql.js';
import type { SearchRequest } from '../../../grammar/SearchRequest.js';
import type { SearchResult } from '../../../grammar/SearchResult.js';
import { describeInterpretation } from '../../../grammar/text/describeInterpretation.js';
import { fieldsOf } from '../../../grammar/walkQuery.js';
import type { Searchable } from '../../../shards/Searchable.js';
import { count, counted, duration, inform, print, warn } from '../terminal/output.js';
import { drawAggregations } from './drawAggregations.js';
import { drawHits, drawRecords, type Emphasis } from './drawHits.js';

/** Searches, and prints hits and facets for a person to read. */
export async function showResult(target: Searchable, request: SearchRequest, long = false): Promise<SearchResult> {
  const result = await target.search({ ...request, locations: true });
  const { hits, aggregations } = result;
  const sections = [
    hits.length === 0 ? [] : (long || request.explain ? drawRecords : drawHits)(hits, emphasisOf(request)),
    ...drawAggregations(aggregations),
  ];
  const text = sections.filter((lines) => lines.length > 0).map((lines) => lines.join('\n'));
  if (text.length > 0) print(text.join('\n\n'));
  warnOf(result);
  tellInterpretation(result);
  inform(summaryOf(result));
  return result;
}

export function warnOf({ warnings, shards }: SearchResult): void {
  for (const warning of warnings) warn(warning);
  for (const { shard, message } of shards.errors) warn(`The answer lacks "${shard}": ${message}`);
}

export function tellInterpretation({ interpretation }: SearchResult): void {
  const sentences = describeInterpretation(interpretation, (words) => JSON.stringify(words));
  if (sentences.length > 0) inform(sentences.join(''));
}

function emphasisOf({ lql, variables }: SearchRequest): Emphasis {
  const { fields, query, sort = [] } = lql === undefined ? ({} as SearchRequest) : parseLql(lql, variables);
  const sorted = sort.map((key) => (typeof key === 'string' ? key.replace(/^-/, '') : key.field));
  return { returned: fields, named: [...(query ? fieldsOf(query) : []), ...sorted] };
}

function summaryOf({ hits, total = 0, groups, tookMs }: SearchResult): string {
  const shown = hits.length > 0 && hits.length < total ? `${count(hits.length)} of ` : '';
  const grouped = groups === undefined ? '' : ` with ${counted(groups, 'distinct value')}`;
  return `${total === 0 ? 'No hits' : shown + counted(total, 'hit')}${grouped} in ${duration(tookMs)}`;
}
