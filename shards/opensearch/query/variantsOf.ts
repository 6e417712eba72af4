import { accepts } from '../../../engine/automata/Automaton.js';
import { automatonOf, type TermPattern } from '../../../engine/automata/automatonOf.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import type { ClusterIndex } from '../ClusterIndex.js';
import { requireAllShards, type ShardCounts } from '../replies.js';
import { patternQuery } from './conditionQuery.js';

/** Each shard gives the nearest this many. They decide scores and corrections, and never what matches. */
const MOST_VARIANTS = 200;

interface Rewritten {
  _shards: ShardCounts;
  explanations?: { explanation?: string }[];
}

/**
 * The terms of a field that a fuzzy pattern accepts, read from how each shard would rewrite the query. The term
 * suggester, which is meant for this, leaves some out.
 */
export async function variantsOf(
  index: ClusterIndex,
  path: string,
  pattern: TermPattern,
  deadline: Deadline,
): Promise<string[]> {
  const body = { query: patternQuery(path, pattern, `top_terms_boost_${MOST_VARIANTS}`) };
  const request = {
    method: 'POST',
    path: '/_validate/query',
    querystring: { rewrite: true, all_shards: true },
    body,
  } as const;
  const { _shards, explanations = [] } = await index.request<Rewritten>(request, deadline);
  requireAllShards(index.name, _shards);
  const clauses = explanations.flatMap(({ explanation = '' }) => explanation.split(`ConstantScore(${path}:`).slice(1));
  const terms = new Set(clauses.map((clause) => clause.replace(/\)(\)\^[\d.E-]+)?( \(?)?$/, '')));
  const automaton = automatonOf(pattern);
  return [...terms].filter((term) => accepts(automaton, term));
}
