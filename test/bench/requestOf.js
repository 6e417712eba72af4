const QUERIES = {
  or: ({ terms }) => ({ type: 'match', text: terms.join(' ') }),
  and: ({ terms }) => ({ type: 'match', text: terms.join(' '), operator: 'and' }),
  phrase: ({ terms }) => ({ type: 'phrase', text: terms.join(' ') }),
  prefix: ({ terms: [value] }) => ({ type: 'prefix', value }),
  fuzzy: ({ terms: [value] }) => ({ type: 'fuzzy', value, fuzziness: 2 }),
};

/** A task as a `SearchRequest` with a query tree. The schema's default field is `body`. */
export function requestOf(task) {
  const { op, from, to, fields } = task;
  return {
    query: (QUERIES[op] ?? QUERIES.or)(task),
    ...(fields && { searchFields: fields }),
    ...(op === 'range' && { filter: { type: 'range', field: 'rank', gte: from, lte: to } }),
    ...(op === 'sort' && { sort: ['rank'] }),
    ...(op === 'facet' && { aggregations: { kind: { type: 'terms', field: 'kind' } } }),
  };
}

/** A task as LQL text. Words are quoted, since `and`, `or` and `not` are among them. */
export function lqlOf({ op, terms, from, to }) {
  const words = terms.map((term) => `"${term}"`);
  return {
    or: words.join(' or '),
    and: words.join(' and '),
    phrase: `"${terms.join(' ')}"`,
    prefix: `${terms[0]}*`,
    fuzzy: `${terms[0]}~2`,
    range: `${words[0]} and rank=[${from},${to}]^0`,
    sort: `${words[0]} sort by rank`,
    facet: `${words[0]} facet kind`,
  }[op];
}
