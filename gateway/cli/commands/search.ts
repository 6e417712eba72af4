import { parseLql } from '../../../grammar/lql/parseLql.js';
import type { SearchRequest } from '../../../grammar/SearchRequest.js';
import type { SearchResult } from '../../../grammar/SearchResult.js';
import type { Searchable } from '../../../shards/Searchable.js';
import type { Catalog } from '../../catalog/Catalog.js';
import type { CommonFlags } from '../configOf.js';
import { refuseUnknownFlags, withCaret } from '../errors.js';
import { type NearestFlags, nearestOf } from '../nearestFlags.js';
import { type ExportOptions, exportHits } from '../results/exportHits.js';
import { showResult, tellInterpretation, warnOf } from '../results/showResult.js';
import { showTable } from '../results/showTable.js';
import { print, printJson } from '../terminal/output.js';
import { type TypedFlags, typedRequestOf } from '../typedFlags.js';

type RequestFlags = Pick<
  SearchRequest,
  | 'limit'
  | 'offset'
  | 'after'
  | 'distinct'
  | 'timeZone'
  | 'allowPartial'
  | 'explain'
  | 'pin'
  | 'select'
  | 'aggregations'
>;

export interface SearchFlags extends CommonFlags, ExportOptions, NearestFlags, RequestFlags, TypedFlags {
  var?: Record<string, unknown>;
  like?: string;
  text?: boolean;
  timeout?: number;
  highlight?: boolean;
  count?: boolean;
  long?: boolean;
}

export async function runSearch(catalog: Catalog, name: string, words: string[], flags: SearchFlags): Promise<void> {
  // After a bare --q, one argument is its words even if it looks like a flag.
  refuseUnknownFlags('search', flags.q === true && words.length === 1 ? [name] : [name, ...words]);
  const target = catalog.resolve(name);
  if (
    words.length > 0 ||
    typeof flags.q === 'string' ||
    flags.all ||
    flags.count ||
    (flags.nearText ?? flags.nearVector ?? flags.nearId ?? flags.like ?? flags.aggregations) !== undefined
  ) {
    await answer(target, requestOf(words.length > 0 ? words.join(' ') : undefined, flags), flags);
    return;
  }
  // Flags that would fail every query are refused now: `--nearest 'some words'` would only wait for input.
  requestOf('', flags);
  const { prompt } = await import('../prompt/prompt.js');
  await prompt({
    name,
    fields: () => target.fields(),
    answer(query, { long = flags.long, ...asked }) {
      // Aliases and patterns may have changed while the prompt waited.
      catalog.refresh();
      return answer(catalog.resolve(name), { ...requestOf(query, flags), ...asked }, { ...flags, long });
    },
  });
}

function requestOf(query: string | undefined, flags: SearchFlags): SearchRequest {
  const { typos, limit, offset, after, distinct, timeZone, allowPartial, explain } = flags;
  const typed = typedRequestOf(query, flags);
  return {
    ...(typed ?? (flags.text || typos ? { text: query, typos } : { lql: query })),
    nearest: nearestOf(flags, typed?.q),
    variables: flags.var,
    ...{ limit, offset, after, distinct, timeZone, allowPartial, explain },
    ...{ pin: flags.pin, select: flags.select, aggregations: flags.aggregations },
    like: flags.like === undefined ? undefined : { id: flags.like },
    timeoutMs: flags.timeout,
    highlight: flags.highlight ? {} : undefined,
  };
}

function answer(target: Searchable, request: SearchRequest, flags: SearchFlags): Promise<SearchResult | undefined> {
  return withCaret(request.lql, async () => {
    const isDrawn = flags.all || !(flags.json || flags.count);
    const stats = isDrawn && request.lql !== undefined && parseLql(request.lql, request.variables).stats;
    if (stats) return showTable(target, request, stats.by?.length ?? 0, flags);
    if (flags.all || flags.csv) return void (await exportHits(target, request, flags));
    if (!flags.json && !flags.count) return showResult(target, request, flags.long);
    const result = await target.search(flags.count ? { ...request, limit: 0, offset: 0 } : request);
    warnOf(result);
    if (flags.json) printJson(result);
    else {
      print(String(result.total));
      tellInterpretation(result);
    }
    return result;
  });
}
