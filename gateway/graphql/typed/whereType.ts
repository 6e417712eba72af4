import { type GraphQLInputFieldConfigMap, GraphQLInputObjectType } from 'graphql';
import { CONDITION_TYPES, idCondition, listOf } from './conditionTypes.js';
import { nameOf, narrowed, type Shape } from './Shape.js';
import { bySpelling } from './Spellings.js';

/** What `where` may ask of a document. `whereQuery` gives each key its meaning. */
export function whereType(document: Shape): GraphQLInputObjectType {
  return typeOf(narrowed(document, ({ indexed }) => indexed));
}

function typeOf(shape: Shape): GraphQLInputObjectType {
  const objects = Array.from(shape.objects, ([spelling, inner]) => [
    spelling,
    { type: typeOf(inner), description: `The object ${JSON.stringify(nameOf(inner))}.` },
  ]);
  const ofItsKind = (): GraphQLInputFieldConfigMap =>
    shape.path === ''
      ? {
          _id: { type: idCondition, description: "The document's id." },
          _one: { type, description: 'All of this holds of one object: the innermost that has every field named.' },
        }
      : {
          some: { type, description: 'All of this holds of one of these objects. Else each part may hold of another.' },
        };
  const type: GraphQLInputObjectType = new GraphQLInputObjectType({
    name: `${shape.prefix}Where`,
    description: 'All that is given must hold. A null or empty condition is an error.',
    fields: () => ({
      ...bySpelling(shape.fields, (field) => ({ type: CONDITION_TYPES[field.type] })),
      ...Object.fromEntries(objects),
      ...ofItsKind(),
      and: { type: listOf(type), description: 'All of these.' },
      or: { type: listOf(type), description: 'At least one of these.' },
      not: { type, description: 'Everything else.' },
    }),
  });
  return type;
}
