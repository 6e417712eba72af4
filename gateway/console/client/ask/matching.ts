import { parseLql } from '../../../../grammar/lql/parseLql.js';
import { withoutClauses } from '../../../../grammar/lql/withoutClauses.js';
import { DEFAULT_WEIGHT } from '../../../../grammar/Nearest.js';
import type { SearchRequest } from '../../../../grammar/SearchRequest.js';
import type { Tick, View } from '../View.js';
import type { IndexDescription } from './describeIndex.js';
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

/** The vector field by which the view's text is ranked, and its share of the score. Writes are followed by words alone. */
export function meaningOf(view: View, { fields }: IndexDescription): { field: string; percent: number } | undefined {
  const field = fields.find(({ embedder }) => embedder);
  const percent = view.mode === 'lql' || view.isLive ? 0 : (view.meaning ?? DEFAULT_WEIGHT * 100);
  return field && { field: field.name, percent };
}

/** The arguments of `search` that decide which documents match. */
export function matching(view: View, index: IndexDescription): Arguments {
  const { ticks, text } = view;
  const select = ticks.size > 0 ? [...ticks].map(([field, values]) => ({ field, values })) : undefined;
  const args = { ...written(view), select, allowPartial: true };
  const { field, percent = 0 } = meaningOf(view, index) ?? {};
  if (percent === 0 || text.trim() === '') return args;
  if (percent === 100) return { ...args, q: undefined, nearest: { field, text } };
  return { ...args, nearest: { field, text, weight: percent / 100 } };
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
