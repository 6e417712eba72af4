import {
  GraphQLBoolean,
  type GraphQLFieldConfigMap,
  GraphQLFloat,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLScalarType,
  GraphQLString,
} from 'graphql';
import { valuesOf } from '../../../engine/schema/dottedNames.js';
import type { FieldType, ValueType } from '../../../engine/types/Descriptor.js';
import { TYPES } from '../../../engine/types/fieldTypes.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { isRecord } from '../../../grammar/Input.js';
import type { Document } from '../../../grammar/SearchResult.js';
import type { Context } from '../Context.js';
import { listOf, longScalar } from './conditionTypes.js';
import { nameOf, type Shape } from './Shape.js';
import { describe } from './Spellings.js';

const degrees = new GraphQLNonNull(GraphQLFloat);

const pointType = new GraphQLObjectType({
  name: 'Point',
  description: 'A place on Earth, in degrees.',
  fields: { lat: { type: degrees, description: 'Latitude.' }, lon: { type: degrees, description: 'Longitude.' } },
});

const VALUE_TYPES: Record<
  FieldType,
  GraphQLScalarType | GraphQLObjectType | ReturnType<typeof listOf<GraphQLScalarType>>
> = {
  text: GraphQLString,
  keyword: GraphQLString,
  number: GraphQLFloat,
  integer: longScalar,
  boolean: GraphQLBoolean,
  date: GraphQLString,
  geo: pointType,
  ip: GraphQLString,
  vector: listOf(GraphQLFloat),
};

/** A document, or the parts of an object: `{"a": {"b": 1}, "a.c": 2}` holds one object `a`, in two parts. */
type Source = Document | Document[];

type Values = (source: Source) => unknown[];

type DocumentTypes = [doc: GraphQLObjectType, lists: GraphQLObjectType];

/**
 * A schema does not say which fields hold several values or objects, so a shape has two types: single values, and
 * lists. An object is the same in both, and has `lists` of its own.
 */
export function documentTypes(shape: Shape): DocumentTypes {
  const doc: GraphQLFieldConfigMap<Source, Context> = {};
  const lists: GraphQLFieldConfigMap<Source, unknown> = {};
  const add = (spelling: string, name: string, type: GraphQLOutputType, description: string, all: Values): void => {
    // An object is read whole, or one that lacks what is selected would drop out of its list.
    const shared = { description, extensions: { indexField: name } };
    doc[spelling] = {
      ...shared,
      type,
      resolve(source, _, context, info) {
        const values = all(source);
        if (values.length <= 1) return values[0];
        if (context.fieldErrors?.leavesOut(info)) return null;
        throw severalValues(name, spelling, shape);
      },
    };
    lists[spelling] = { ...shared, type: new GraphQLNonNull(listOf(type)), resolve: all };
  };
  for (const field of shape.fields) {
    const { spelling, name, type } = field;
    const key = name.slice(shape.path.length);
    add(spelling, name, VALUE_TYPES[type], describe(field), (source) => typedValues(source, key, type));
  }
  for (const [spelling, inner] of shape.objects) {
    const name = nameOf(inner);
    const key = name.slice(shape.path.length);
    const [type] = documentTypes(inner);
    add(spelling, name, type, `The object ${JSON.stringify(name)}.`, (source) => objectsAt(source, key));
  }
  const description = 'Every value of each field.';
  const listsType = new GraphQLObjectType({ name: `${shape.prefix}Lists`, description, fields: lists });
  if (shape.path !== '') doc.lists = { type: new GraphQLNonNull(listsType), description, resolve: (source) => source };
  const docType = new GraphQLObjectType({
    name: `${shape.prefix}Doc`,
    description: 'The value of each field. One with several is an error here.',
    fields: doc,
  });
  return [docType, listsType];
}

function severalValues(name: string, spelling: string, { path }: Shape): CallaError {
  const remedy = `Select lists { ${spelling} } ${path === '' ? 'beside doc' : 'in its place'}.`;
  return new CallaError('BAD_QUERY', `${JSON.stringify(name)} has several values here. ${remedy}`);
}

function objectsAt(source: Source, key: string): Source[] {
  const parts = [source].flat();
  const objects = parts.flatMap((part) => valuesOf(part, key)).filter(isRecord);
  const dotted = parts
    .flatMap((part) => Object.entries(part))
    .filter(([name]) => name.startsWith(`${key}.`))
    .map(([name, value]) => ({ [name.slice(key.length + 1)]: value }));
  if (dotted.length === 0) return objects;
  return objects.length <= 1 ? [[...objects, ...dotted]] : [...objects, dotted];
}

/** A document is stored as it was written, so `"12"` in a number field is converted again here. */
function typedValues(source: Source, name: string, type: FieldType): unknown[] {
  const descriptor: ValueType<unknown> = TYPES[type];
  const valuesIn = (part: Document): unknown[] => valuesOf(part, name, descriptor.isOneValue);
  const values = Array.isArray(source) ? source.flatMap(valuesIn) : valuesIn(source);
  if (VALUE_TYPES[type] === GraphQLString) return values.map(String);
  return values.map((value) => {
    const held = descriptor.read(value);
    return held === undefined ? value : descriptor.show(held);
  });
}
