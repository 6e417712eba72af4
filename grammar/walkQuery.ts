import type { Query } from './Query.js';

/** The keys under which a node holds other nodes. */
export type Branch = 'must' | 'should' | 'filter' | 'mustNot' | 'among';

type Branches = Partial<Record<Branch, Query[]>>;

const OF_BOOL: readonly Branch[] = ['must', 'should', 'filter', 'mustNot'];
const OF_WORDS: readonly Branch[] = ['among'];
const OF_LEAF: readonly Branch[] = [];

/** The one place that knows which nodes hold others. Every walk goes through it, so none can miss a new kind. */
export function branchesOf(query: Query): readonly Branch[] {
  switch (query.type) {
    case 'bool':
      return OF_BOOL;
    case 'words':
      return OF_WORDS;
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
    case 'range':
    case 'geoBox':
    case 'geoDistance':
    case 'geoPolygon':
      return OF_LEAF;
  }
}

export function clausesAt(query: Query, branch: Branch): readonly Query[] | undefined {
  return (query as Branches)[branch];
}

/** Every node, each before those that it holds. */
export function nodesOf(query: Query, nodes: Query[] = []): Query[] {
  nodes.push(query);
  for (const branch of branchesOf(query)) for (const clause of clausesAt(query, branch) ?? []) nodesOf(clause, nodes);
  return nodes;
}

/** A copy of the tree in which every node has gone through `rewrite`, each after those that it holds. */
export function rewriteQuery(query: Query, rewrite: (node: Query) => Query): Query {
  const rewritten: Branches = {};
  for (const branch of branchesOf(query)) {
    const clauses = clausesAt(query, branch);
    if (clauses !== undefined) rewritten[branch] = clauses.map((clause) => rewriteQuery(clause, rewrite));
  }
  return rewrite({ ...query, ...rewritten });
}

/** The fields that a query names, each once. Words without a field name none. */
export function fieldsOf(query: Query): string[] {
  return [...new Set(nodesOf(query).flatMap((node) => ('field' in node ? (node.field ?? []) : [])))];
}
