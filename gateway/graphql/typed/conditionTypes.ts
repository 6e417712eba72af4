import {
  GraphQLBoolean,
  GraphQLEnumType,
  GraphQLFloat,
  GraphQLID,
  type GraphQLInputFieldConfigMap,
  GraphQLInputObjectType,
  type GraphQLInputType,
  GraphQLList,
  GraphQLNonNull,
  GraphQLScalarType,
  GraphQLString,
  type GraphQLType,
} from 'graphql';
import type { FieldType } from '../../../engine/types/Descriptor.js';
import { coreSchema } from '../coreSchema.js';
import { jsonScalar } from '../resolvers/jsonScalar.js';

export function listOf<Type extends GraphQLType>(type: Type): GraphQLList<GraphQLNonNull<Type>> {
  return new GraphQLList(new GraphQLNonNull(type));
}

export const longScalar: GraphQLScalarType = new GraphQLScalarType({
  name: 'Long',
  description: 'An exact 64-bit integer: a number, or past 2^53 a string.',
  parseValue: jsonScalar.parseValue,
  parseLiteral: jsonScalar.parseLiteral,
});

const point = new GraphQLNonNull(coreSchema.getType('PointInput') as GraphQLInputObjectType);

const exists: GraphQLInputFieldConfigMap = {
  exists: { type: GraphQLBoolean, description: 'Has a value, or with false has none.' },
};

function equality(type: GraphQLInputType, eq = 'Is this value.'): GraphQLInputFieldConfigMap {
  return {
    eq: { type, description: `${eq} LQL's \`=\`.` },
    ne: { type, description: 'The negation of `eq`, so documents without the field match too.' },
    in: { type: listOf(type), description: 'Any of these, each as by `eq`.' },
    notIn: { type: listOf(type), description: 'None of these.' },
  };
}

function order(type: GraphQLInputType): GraphQLInputFieldConfigMap {
  return {
    gt: { type, description: 'Greater than.' },
    gte: { type, description: 'At least.' },
    lt: { type, description: 'Less than.' },
    lte: { type, description: 'At most.' },
  };
}

const patterns: GraphQLInputFieldConfigMap = {
  prefix: { type: GraphQLString, description: 'A term starts so.' },
  wildcard: { type: GraphQLString, description: 'A whole term matches: `*` is any run of characters and `?` is one.' },
  regexp: { type: GraphQLString, description: 'A whole term matches this RE2 expression.' },
  contains: { type: GraphQLString, description: 'A value holds these characters, in any letter case.' },
  fuzzy: { type: GraphQLString, description: 'A term is spelt nearly so.' },
};

function condition(name: string, fields: GraphQLInputFieldConfigMap): GraphQLInputObjectType {
  return new GraphQLInputObjectType({ name: `${name}Condition`, description: 'All that is given must hold.', fields });
}

export const idCondition: GraphQLInputObjectType = condition('Id', equality(GraphQLID));

const circle = new GraphQLInputObjectType({
  name: 'CircleInput',
  description: 'A circle.',
  fields: {
    center: { type: point, description: 'Its centre.' },
    distance: { type: new GraphQLNonNull(GraphQLString), description: 'Its radius: `10km`, `5mi`, or metres.' },
  },
});

const box = new GraphQLInputObjectType({
  name: 'BoxInput',
  description: 'A box, which may cross the date line.',
  fields: {
    topLeft: { type: point, description: 'Its north-west corner.' },
    bottomRight: { type: point, description: 'Its south-east corner.' },
  },
});

/** What `where` may ask of a field of each type. `whereQuery` gives each key its meaning. */
export const CONDITION_TYPES: Record<FieldType, GraphQLInputObjectType> = {
  text: condition('Text', {
    ...equality(GraphQLString, 'Holds these words, in this order.'),
    is: { type: GraphQLString, description: "The whole value, exactly as written. LQL's `==`." },
    anyWords: { type: GraphQLString, description: 'Holds any of these words.' },
    allWords: { type: GraphQLString, description: 'Holds all these words, in any order.' },
    ...patterns,
    ...order(GraphQLString),
    ...exists,
  }),
  keyword: condition('Keyword', { ...equality(GraphQLString), ...patterns, ...order(GraphQLString), ...exists }),
  number: condition('Number', { ...equality(GraphQLFloat), ...order(GraphQLFloat), ...exists }),
  integer: condition('Integer', { ...equality(longScalar), ...order(longScalar), ...exists }),
  boolean: condition('Boolean', { ...equality(GraphQLBoolean), ...exists }),
  date: condition('Date', {
    ...equality(GraphQLString, 'Falls in this span, such as `2024-03`.'),
    ...order(GraphQLString),
    ...exists,
  }),
  ip: condition('Ip', {
    ...equality(GraphQLString, 'Is this address, or in this network.'),
    ...order(GraphQLString),
    ...exists,
  }),
  vector: condition('Vector', exists),
  geo: condition('Geo', {
    near: { type: circle, description: 'Lies in this circle.' },
    box: { type: box, description: 'Lies in this box.' },
    polygon: { type: new GraphQLList(point), description: 'Lies in this polygon.' },
    ...exists,
  }),
};

export const directionType: GraphQLEnumType = new GraphQLEnumType({
  name: 'Direction',
  description: 'Documents without a value come last, either way.',
  values: { ASC: { description: 'Least first.' }, DESC: { description: 'Greatest first.' } },
});
