import { isRecord } from '../../grammar/Input.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';

/** The work of a request is guessed in characters of query text, and more than this is heavy. */
const HEAVY = 8192;
const NODE = 16;
/** A pattern or a typo walks a dictionary. */
const WALK = 1024;
/** A hit that is highlighted or explained. */
const RICH_HIT = 32;

const WALKING_TYPES = new Set<unknown>(['prefix', 'wildcard', 'regexp', 'fuzzy']);
const BOOL_KEYS = ['must', 'should', 'filter', 'mustNot'];

/** A quick guess, made before the request is parsed or validated. A wrong one costs time, and changes no answer. */
export function looksHeavy(request: SearchRequest): boolean {
  const { lql, text, typos, query, filter, highlight, explain, locations } = request;
  let work = workOfText(lql, false) + workOfText(text, typos === true);
  if (highlight || explain || locations) {
    work += RICH_HIT * (request.limit ?? Number(/\blimit\s+(\d+)/i.exec(typeof lql === 'string' ? lql : '')?.[1] ?? 0));
  }
  const pending: unknown[] = [query, filter];
  while (pending.length > 0 && work <= HEAVY) {
    const node = pending.pop();
    if (!isRecord(node)) continue;
    work += WALKING_TYPES.has(node.type) ? WALK : workOfText(node.text, Boolean(node.fuzziness));
    for (const key of node.type === 'bool' ? BOOL_KEYS : []) {
      const clauses = node[key];
      if (!Array.isArray(clauses)) continue;
      work += NODE * clauses.length;
      if (work <= HEAVY) pending.push(...clauses);
    }
  }
  return work > HEAVY;
}

function workOfText(text: unknown, hasTypos: boolean): number {
  if (typeof text !== 'string') return 0;
  if (text.length > HEAVY) return text.length;
  return text.length + WALK * (text.match(hasTypos ? /\S{4,}|[*~]/g : /[*~]|:\//g)?.length ?? 0);
}
