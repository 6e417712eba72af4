import { CallaError } from '../../../grammar/CallaError.js';
import { anyOf } from '../../../grammar/lql/conditions.js';
import type { Point, Query } from '../../../grammar/Query.js';
import { rewriteQuery } from '../../../grammar/walkQuery.js';
import { emptyCondition, literalOf } from '../queryOf.js';
import { nameOf, type Shape } from './Shape.js';

/** A `where` argument, or a condition in it, once GraphQL has checked it against its type. */
export type Where = Record<string, unknown>;

const BOUNDS = new Set(['gt', 'gte', 'lt', 'lte']);

/**
 * Compiles a `where` on `shape` to the tree that LQL would give. Within a `some`, names are relative to its object,
 * whose path is `base`.
 */
export function whereQuery(where: Where | null, shape: Shape, path = 'where', base = ''): Query {
  return allOf(
    entriesOf(where, path).flatMap(([key, value]): Query[] => {
      const at = `${path}.${key}`;
      const inner = (of = shape, from = base): Query => whereQuery(value as Where, of, at, from);
      const each = (): Query[] => (value as Where[]).map((one, i) => whereQuery(one, shape, `${at}[${i}]`, base));
      if (key === 'and') return [allOf(each())];
      if (key === 'or') return [anyOf(each())];
      if (key === 'not') return [noneOf([inner()])];
      if (key === '_one') return [ofOneObject(inner(), at)];
      if (key === 'some' && shape.path !== '') {
        const query = inner(shape, shape.path);
        return [shape.path === base ? query : { type: 'nested', path: nameOf(shape).slice(base.length), query }];
      }
      if (shape.objects.has(key)) return [inner(shape.objects.get(key))];
      const name = shape.fields.find(({ spelling }) => spelling === key)?.name ?? key;
      return conditionsOn(name.slice(base.length), entriesOf(value as Where, at));
    }),
  );
}

/** Nests a condition at the longest path that its names share. */
function ofOneObject(query: Query, at: string): Query {
  const renamed = (rename: (name: string) => string): Query =>
    rewriteQuery(query, (node, prefix) => {
      if (prefix !== '') return node;
      if (node.type === 'nested') return { ...node, path: rename(node.path) };
      return 'field' in node && node.field !== undefined ? { ...node, field: rename(node.field) } : node;
    });
  let shared: string[] | undefined;
  renamed((name) => {
    const parents = name.split('.').slice(0, -1);
    const differs = shared?.findIndex((key, i) => key !== parents[i]) ?? -1;
    shared = differs < 0 ? (shared ?? parents) : parents.slice(0, differs);
    return name;
  });
  const path = shared?.join('.');
  if (!path) throw new CallaError('BAD_QUERY', `${at} names fields of no one object. Move the others out of it.`);
  return { type: 'nested', path, query: renamed((name) => name.slice(path.length + 1)) };
}

/** A variable that was not given leaves its key out, so an object can be empty without looking so. */
function entriesOf(object: Where | null, path: string): [string, unknown][] {
  const entries = Object.entries(object ?? {});
  if (entries.length === 0) throw emptyCondition(path);
  for (const [key, value] of entries) {
    if (value === null || (Array.isArray(value) && value.length === 0)) throw emptyCondition(`${path}.${key}`);
  }
  return entries;
}

/** The bounds make one range, as LQL's `[a,b]` does: of several values, the same one must meet them all. */
function conditionsOn(field: string, entries: [string, unknown][]): Query[] {
  const bounds = entries
    .filter(([operator]) => BOUNDS.has(operator))
    .map(([bound, value]) => [bound, literalOf(value)]);
  const others = entries.filter(([operator]) => !BOUNDS.has(operator)).map((entry) => comparison(field, ...entry));
  return bounds.length === 0 ? others : [...others, { type: 'range', field, ...Object.fromEntries(bounds) }];
}

function comparison(field: string, operator: string, operand: unknown): Query {
  const equals = (value: unknown): Query => ({ type: 'equals', field, value: literalOf(value) });
  const text = operand as string;
  switch (operator) {
    case 'eq':
      return equals(operand);
    case 'ne':
      return noneOf([equals(operand)]);
    case 'in':
      return anyOf((operand as unknown[]).map(equals));
    case 'notIn':
      return noneOf((operand as unknown[]).map(equals));
    case 'is':
      return { type: 'equals', field, value: text, whole: true };
    case 'anyWords':
      return { type: 'match', field, text };
    case 'allWords':
      return { type: 'match', field, text, operator: 'and' };
    case 'prefix':
    case 'wildcard':
    case 'regexp':
    case 'fuzzy':
      return { type: operator, field, value: text };
    case 'contains':
      return { type: 'contains', field, text };
    case 'exists':
      return operand ? { type: 'exists', field } : noneOf([{ type: 'exists', field }]);
    case 'near':
      return { type: 'geoDistance', field, ...(operand as { center: Point; distance: string }) };
    case 'box':
      return { type: 'geoBox', field, ...(operand as { topLeft: Point; bottomRight: Point }) };
    case 'polygon':
      return { type: 'geoPolygon', field, points: operand as Point[] };
    default:
      throw new Error(`The condition "${operator}" is declared, but has no meaning.`);
  }
}

function allOf(must: Query[]): Query {
  return must.length === 1 ? must[0] : { type: 'bool', must };
}

function noneOf(mustNot: Query[]): Query {
  return { type: 'bool', mustNot };
}
