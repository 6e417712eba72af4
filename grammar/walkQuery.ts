import type { NestedQuery, Query } from './Query.js';

/** The keys under which a node holds other nodes. */
export type Branch = 'must' | 'should' | 'filter' | 'mustNot' | 'among' | 'query';

type Branches = Partial<Record<Exclude<Branch, 'query'>, Query[]>>;

const OF_BOOL: readonly Branch[] = ['must', 'should', 'filter', 'mustNot'];
const OF_WORDS: readonly Branch[] = ['among'];
const OF_NESTED: readonly Branch[] = ['query'];
const OF_LEAF: readonly Branch[] = [];

/** The one place that knows which nodes hold others. Every walk goes through it, so none can miss a new kind. */
export function branchesOf(query: Query): readonly Branch[] {
  switch (query.type) {
    case 'bool':
      return OF_BOOL;
    case 'words':
      return OF_WORDS;
    case 'nested':
      return OF_NESTED;
    case 'all':
    case 'none':
    case 'ids':
    case 'exists':
    case 'equals':
    case 'term':
    case 'match':
    case 'phrase':
    case 'multiPhrase':
    case 'prefix':
    case 'wildcard':
    case 'regexp':
    case 'fuzzy':
    case 'contains':
    case 'range':
    case 'geoBox':
    case 'geoDistance':
    case 'geoPolygon':
      return OF_LEAF;
  }
}

export function clausesAt(query: Query, branch: Branch): readonly Query[] | undefined {
  return branch === 'query' ? [(query as NestedQuery).query] : (query as Branches)[branch];
}

/** What stands before the names in the nodes that this one holds. */
function prefixIn(query: Query, prefix: string): string {
  return query.type === 'nested' ? `${prefix}${query.path}.` : prefix;
}

/** A node with its field or path named from the top of the document. */
export function qualified<Node extends Query>(node: Node, prefix: string): Node {
  if (prefix === '') return node;
  if (node.type === 'nested') return { ...node, path: prefix + node.path };
  return 'field' in node && node.field !== undefined ? { ...node, field: prefix + node.field } : node;
}

/** Every node, `qualified`, each before those that it holds. */
export function nodesOf(query: Query, nodes: Query[] = [], prefix = ''): Query[] {
  nodes.push(qualified(query, prefix));
  for (const branch of branchesOf(query)) {
    for (const clause of clausesAt(query, branch) ?? []) nodesOf(clause, nodes, prefixIn(query, prefix));
  }
  return nodes;
}

/**
 * A copy of the tree in which every node has gone through `rewrite`, each after those that it holds. A node comes as
 * it is written, with the `prefix` that completes its names.
 */
export function rewriteQuery(query: Query, rewrite: (node: Query, prefix: string) => Query, prefix = ''): Query {
  const rewritten: Partial<Record<Branch, Query | Query[]>> = {};
  for (const branch of branchesOf(query)) {
    const clauses = clausesAt(query, branch)?.map((clause) => rewriteQuery(clause, rewrite, prefixIn(query, prefix)));
    if (clauses !== undefined) rewritten[branch] = branch === 'query' ? clauses[0] : clauses;
  }
  return rewrite({ ...query, ...rewritten } as Query, prefix);
}

/** The fields that a query names, each once. Words without a field name none. */
export function fieldsOf(query: Query): string[] {
  return [...new Set(nodesOf(query).flatMap((node) => ('field' in node ? (node.field ?? []) : [])))];
}

/** Whether any of its words name no field, so that `searchFields` changes what it means. */
export function usesDefaultFields(query: Query): boolean {
  return nodesOf(query).some(
    (node) => ('text' in node || 'value' in node) && !('field' in node && node.field !== undefined),
  );
}
