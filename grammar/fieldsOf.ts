import type { BoolQuery, Query } from './Query.js';

/** The fields that a query names, each once. Words without a field name none. */
export function fieldsOf(query: Query): string[] {
  if (query.type !== 'bool') return 'field' in query && query.field !== undefined ? [query.field] : [];
  const fields = new Set<string>();
  for (const clause of clausesOf(query)) for (const field of fieldsOf(clause)) fields.add(field);
  return [...fields];
}

export function clausesOf({ must = [], should = [], filter = [], mustNot = [] }: BoolQuery): Query[] {
  return must.concat(should, filter, mustNot);
}
