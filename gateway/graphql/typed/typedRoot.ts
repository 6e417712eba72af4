import { type GraphQLFieldConfig, GraphQLInputObjectType, GraphQLNonNull, GraphQLObjectType } from 'graphql';
import { serves } from '../../../engine/types/fieldTypes.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { Sort } from '../../../grammar/SearchRequest.js';
import type { Context } from '../Context.js';
import { coreSchema } from '../coreSchema.js';
import { entityType } from '../federation/entityType.js';
import { requestOf } from '../requestOf.js';
import { searchSelected } from '../searchSelected.js';
import type { HitSource, SearchSource } from '../sources.js';
import type { QuerySearchArgs } from '../types.generated.js';
import { directionType, listOf } from './conditionTypes.js';
import { documentTypes } from './documentType.js';
import { narrowed, type Shape } from './Shape.js';
import { bySpelling, type SpeltField } from './Spellings.js';
import { type Where, whereQuery } from './whereQuery.js';
import { whereType } from './whereType.js';

interface RootArgs extends Omit<QuerySearchArgs, 'index'> {
  where?: Where | null;
  orderBy?: Record<string, 'ASC' | 'DESC'>[] | null;
}

export type TypedRoot = GraphQLFieldConfig<unknown, Context, RootArgs>;

/** `search` for one index or alias, with its fields as types. These are named as in `Movies_Where`. */
export function typedRoot(index: string, shape: Shape): TypedRoot {
  const { prefix, fields } = shape;
  const fieldOf = new Map(fields.map((field) => [field.spelling, field.name]));
  const { index: _, ...shared } = coreType('Query').toConfig().fields.search.args ?? {};
  return {
    description: `Searches \`${index}\`.`,
    type: new GraphQLNonNull(resultType(index, shape)),
    args: {
      where: { type: whereType(shape), description: 'Conditions on fields, joined to `lql` by "and".' },
      orderBy: {
        type: listOf(orderType(prefix, fields)),
        description: 'Default: best first. For `locale`, `missing`, `mode` or `near`, use `sort`.',
      },
      ...shared,
    },
    resolve(_, { where, orderBy, ...args }, context, info): Promise<SearchSource> {
      const request = requestOf(args, context.limits);
      if (where !== undefined) {
        const query = whereQuery(where, shape);
        request.query = request.query ? { type: 'bool', must: [query, request.query] } : query;
      }
      if (orderBy) {
        if (request.sort) throw new CallaError('BAD_QUERY', 'Both "orderBy" and "sort" are given. Keep one.');
        request.sort = orderBy.map((key) => sortOf(key, fieldOf));
      }
      return searchSelected(index, request, context, info);
    },
  };
}

function sortOf(key: Record<string, 'ASC' | 'DESC'>, fieldOf: ReadonlyMap<string, string>): Sort {
  const [[spelling, direction]] = Object.entries(key);
  return { field: fieldOf.get(spelling) ?? spelling, desc: direction === 'DESC' };
}

function orderType(prefix: string, fields: readonly SpeltField[]): GraphQLInputObjectType {
  const sortable = fields.filter((field) => serves(field, 'order') && (field.column || field.indexed));
  return new GraphQLInputObjectType({
    name: `${prefix}Order`,
    description: 'One key of an order.',
    isOneOf: true,
    fields: {
      ...bySpelling(sortable, () => ({ type: directionType })),
      _score: { type: directionType, description: 'DESC is best first.' },
      _id: { type: directionType, description: "The document's id." },
    },
  });
}

function resultType(index: string, shape: Shape): GraphQLObjectType {
  const { prefix } = shape;
  const stored = narrowed(shape, (field) => field.stored);
  const hit = coreType('Hit').toConfig();
  if (stored.fields.length > 0) {
    const [doc, lists] = documentTypes(stored);
    hit.fields.doc = {
      type: new GraphQLNonNull(entityType(index, doc)),
      resolve: (source: HitSource) => source,
      description: 'The stored fields, each as its one value.',
    };
    hit.fields.lists = {
      type: new GraphQLNonNull(lists),
      resolve: (source: HitSource) => source.fields,
      description: 'The stored fields, each as a list of all its values.',
    };
  }
  const result = coreType('SearchResult').toConfig();
  const hitType = new GraphQLObjectType({ ...hit, name: `${prefix}Hit`, astNode: null });
  const edge = coreType('HitEdge').toConfig();
  edge.fields.node.type = new GraphQLNonNull(hitType);
  result.fields.hits.type = new GraphQLNonNull(listOf(hitType));
  result.fields.edges.type = new GraphQLNonNull(
    listOf(new GraphQLObjectType({ ...edge, name: `${prefix}Edge`, astNode: null })),
  );
  return new GraphQLObjectType({ ...result, name: `${prefix}Result`, astNode: null });
}

function coreType(name: string): GraphQLObjectType {
  return coreSchema.getType(name) as GraphQLObjectType;
}
