// Each protocol asks for the same: the top ten with their stored fields, an exact total, and a task's facet.
import { answerOf } from '../answers.js';
import { lqlOf, requestOf } from '../requestOf.js';

const SEARCH = `query ($index: String!, $lql: String!) {
  search(index: $index, lql: $lql) { total hits { id score fields } facets { buckets { key count } } }
}`;

const graphql = {
  request: (index, task) => ['/graphql', { query: SEARCH, variables: { index, lql: lqlOf(task) } }],
  answer({ data, errors }) {
    if (errors) throw new Error(JSON.stringify(errors));
    return answerOf({ ...data.search, aggregations: { kind: data.search.facets[0] } });
  },
};

const plain = {
  request: (index, task) => [`/indexes/${index}/search`, requestOf(task)],
  answer: answerOf,
};

function openSearchQuery({ op, terms, from, to }) {
  const words = terms.map((body) => ({ term: { body } }));
  if (op === 'phrase') return { match_phrase: { body: terms.join(' ') } };
  if (op === 'prefix') return { prefix: { body: terms[0] } };
  if (op === 'fuzzy') return { fuzzy: { body: { value: terms[0], fuzziness: 2 } } };
  if (op === 'range') return { bool: { must: words, filter: { range: { rank: { gte: from, lte: to } } } } };
  return words.length === 1 ? words[0] : { bool: { [op === 'and' ? 'must' : 'should']: words } };
}

const openSearch = {
  request: (index, task) => [
    `/${index}/_search?request_cache=false&allow_partial_search_results=false`,
    {
      query: openSearchQuery(task),
      track_total_hits: true,
      ...(task.op === 'sort' && { sort: ['rank'] }),
      ...(task.op === 'facet' && { aggs: { kind: { terms: { field: 'kind' } } } }),
    },
  ],
  answer({ hits: { total, hits }, aggregations }) {
    const buckets = aggregations?.kind.buckets.map(({ key, doc_count }) => ({ key, count: doc_count }));
    return answerOf({
      total: total.value,
      hits: hits.map(({ _id, _score }) => ({ id: _id, score: _score ?? 0 })),
      aggregations: { kind: { buckets } },
    });
  },
};

export const PROTOCOLS = { graphql, plain, openSearch };
