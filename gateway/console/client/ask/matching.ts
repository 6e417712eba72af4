import { parseLql } from '../../../../grammar/lql/parseLql.js';
import { withoutClauses } from '../../../../grammar/lql/withoutClauses.js';
import type { SearchRequest } from '../../../../grammar/SearchRequest.js';
import type { Tick, View } from '../View.js';
import { isError } from './Gateway.js';
import type { Arguments } from './printSearch.js';

/** Throws for a mistake in the query, before anything is sent. */
export function clausesOf({ mode, text }: View): SearchRequest {
  try {
    return mode === 'lql' ? parseLql(text) : {};
  } catch (error) {
    if (isError(error, 'EMPTY_QUERY')) return {};
    throw error;
  }
}

/** The arguments of `search` that decide which documents match. */
export function matching(view: View): Arguments {
  const { ticks } = view;
  const select = ticks.size > 0 ? [...ticks].map(([field, values]) => ({ field, values })) : undefined;
  return { ...written(view), select, allowPartial: true };
}

/** Likewise for the subscription, which takes the ticks as a query. */
export function matchingLive(view: View): Arguments {
  const and = [...view.ticks].map(([field, ticks]) => ({ or: ticks.map((tick) => queryOf(field, tick)) }));
  return { ...written(view), query: and.length > 0 ? { and } : undefined };
}

function written({ index, mode, text }: View): Arguments {
  if (mode === 'lql') return { index, lql: withoutClauses(text) || undefined };
  return { index, q: text.trim() === '' ? undefined : text };
}

function queryOf(field: string, tick: Tick): object {
  if (tick === null) return { not: { exists: field } };
  if (typeof tick === 'object') return { range: { field, gte: tick.from, lt: tick.to } };
  return { equals: { field, value: tick, whole: true } };
}
