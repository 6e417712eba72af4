import { type GraphQLFieldConfig, GraphQLInputObjectType, GraphQLNonNull, GraphQLObjectType } from 'graphql';
import { serves } from '../../../engine/types/fieldTypes.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { Sort } from '../../../grammar/SearchRequest.js';
import type { Context } from '../Context.js';
import { coreSchema } from '../coreSchema.js';
import { requestOf } from '../requestOf.js';
import { searchSelected } from '../searchSelected.js';
import type { HitSource, SearchSource } from '../sources.js';
import type { QuerySearchArgs } from '../types.generated.js';
import { CONDITION_TYPES, directionType, idCondition, listOf } from './conditionTypes.js';
import { documentType } from './documentType.js';
import { bySpelling, capitalize, type SpeltField } from './Spellings.js';
import { type Where, whereQuery } from './whereQuery.js';

/** The keys of a `where` that no field may be spelt as. Those with a leading `_` cannot arise. */
export const RESERVED_FIELDS = ['and', 'or', 'not'];

interface RootArgs extends Omit<QuerySearchArgs, 'index'> {
  where?: Where | null;
  orderBy?: Record<string, 'ASC' | 'DESC'>[] | null;
}

export type TypedRoot = GraphQLFieldConfig<unknown, Context, RootArgs>;

/** `search` for one index or alias, with its fields as types. These are named as in `Movies_Where`. */
export function typedRoot(index: string, spelling: string, fields: readonly SpeltField[]): TypedRoot {
  const prefix = `${capitalize(spelling)}_`;
  const fieldOf = new Map(fields.map((field) => [field.spelling, field.name]));
  const { index: _, ...shared } = coreType('Query').toConfig().fields.search.args ?? {};
  return {
    description: `Searches \`${index}\`.`,
    type: new GraphQLNonNull(resultType(prefix, fields)),
    args: {
      where: { type: whereType(prefix, fields), description: 'Conditions on fields, joined to `lql` by "and".' },
      orderBy: { type: listOf(orderType(prefix, fields)), description: 'Default: best first.' },
      ...shared,
    },
    resolve(_, { where, orderBy, ...args }, context, info): Promise<SearchSource> {
      const request = requestOf(args, context.limits);
      if (where !== undefined) {
        const query = whereQuery(where, fieldOf);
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

function whereType(prefix: string, fields: readonly SpeltField[]): GraphQLInputObjectType {
  const type: GraphQLInputObjectType = new GraphQLInputObjectType({
    name: `${prefix}Where`,
    description: 'All that is given must hold. A null or empty condition is an error.',
    fields: () => ({
      ...bySpelling(
        fields.filter(({ indexed }) => indexed),
        (field) => ({ type: CONDITION_TYPES[field.type] }),
      ),
      _id: { type: idCondition, description: "The document's id." },
      _one: { type, description: 'All of this holds of one object: the innermost that has every field named.' },
      and: { type: listOf(type), description: 'All of these.' },
      or: { type: listOf(type), description: 'At least one of these.' },
      not: { type, description: 'Everything else.' },
    }),
  });
  return type;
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

function resultType(prefix: string, fields: readonly SpeltField[]): GraphQLObjectType {
  const stored = fields.filter((field) => field.stored);
  const resolve = (hit: HitSource): unknown => hit.fields;
  const hit = coreType('Hit').toConfig();
  if (stored.length > 0) {
    const [doc, lists] = [false, true].map((asLists) => new GraphQLNonNull(documentType(prefix, stored, asLists)));
    hit.fields.doc = { type: doc, resolve, description: 'The stored fields, each as its one value.' };
    hit.fields.lists = { type: lists, resolve, description: 'The stored fields, each as a list of all its values.' };
  }
  const result = coreType('SearchResult').toConfig();
  result.fields.hits.type = new GraphQLNonNull(
    listOf(new GraphQLObjectType({ ...hit, name: `${prefix}Hit`, astNode: null })),
  );
  return new GraphQLObjectType({ ...result, name: `${prefix}Result`, astNode: null });
}

function coreType(name: string): GraphQLObjectType {
  return coreSchema.getType(name) as GraphQLObjectType;
}
