import {
  GraphQLBoolean,
  GraphQLFloat,
  GraphQLNonNull,
  GraphQLObjectType,
  type GraphQLScalarType,
  GraphQLString,
} from 'graphql';
import { valuesOf } from '../../../engine/schema/dottedNames.js';
import type { FieldType, ValueType } from '../../../engine/types/Descriptor.js';
import { TYPES } from '../../../engine/types/fieldTypes.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { Document } from '../../../grammar/SearchResult.js';
import { listOf, longScalar } from './conditionTypes.js';
import { bySpelling, type SpeltField } from './Spellings.js';

const degrees = new GraphQLNonNull(GraphQLFloat);

const pointType = new GraphQLObjectType({
  name: 'Point',
  description: 'A place on Earth, in degrees.',
  fields: { lat: { type: degrees, description: 'Latitude.' }, lon: { type: degrees, description: 'Longitude.' } },
});

const VALUE_TYPES: Record<FieldType, GraphQLScalarType | GraphQLObjectType> = {
  text: GraphQLString,
  keyword: GraphQLString,
  number: GraphQLFloat,
  integer: longScalar,
  boolean: GraphQLBoolean,
  date: GraphQLString,
  geo: pointType,
  ip: GraphQLString,
};

/** A schema does not say which fields hold several values, so a document has two types: single values, and lists. */
export function documentType(prefix: string, fields: readonly SpeltField[], asLists: boolean): GraphQLObjectType {
  return new GraphQLObjectType<Document>({
    name: `${prefix}${asLists ? 'Lists' : 'Doc'}`,
    description: asLists ? 'Every value of each field.' : 'The value of each field. One with several is an error here.',
    fields: bySpelling(fields, (field) => ({
      type: asLists ? new GraphQLNonNull(listOf(VALUE_TYPES[field.type])) : VALUE_TYPES[field.type],
      resolve: (document: Document) => (asLists ? typedValues(document, field) : onlyValueOf(document, field)),
      extensions: { indexField: field.name },
    })),
  });
}

function onlyValueOf(document: Document, field: SpeltField): unknown {
  const values = typedValues(document, field);
  if (values.length <= 1) return values[0];
  throw new CallaError(
    'BAD_QUERY',
    `${JSON.stringify(field.name)} has several values here. Select lists { ${field.spelling} }.`,
  );
}

/** A document is stored as it was written, so `"12"` in a number field is converted again here. */
function typedValues(document: Document, { name, type }: SpeltField): unknown[] {
  const descriptor: ValueType<unknown> = TYPES[type];
  const values = valuesOf(document, name, descriptor.isOneValue);
  if (VALUE_TYPES[type] === GraphQLString) return values.map(String);
  return values.map((value) => {
    const held = descriptor.read(value);
    return held === undefined ? value : descriptor.show(held);
  });
}
