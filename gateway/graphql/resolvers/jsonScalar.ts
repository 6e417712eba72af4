import { GraphQLScalarType, Kind, type ValueNode, valueFromASTUntyped } from 'graphql';
import { parseJson } from '../../../engine/schema/exactJson.js';

export const jsonScalar: GraphQLScalarType = new GraphQLScalarType({
  name: 'JSON',
  parseValue: (value) => value,
  parseLiteral: jsonOf,
});

/** As `valueFromASTUntyped`, but an integer past 2^53 is read as in a variable. */
function jsonOf(node: ValueNode, variables?: Record<string, unknown> | null): unknown {
  switch (node.kind) {
    case Kind.INT:
      return Number.isSafeInteger(Number(node.value)) ? Number(node.value) : parseJson(node.value);
    case Kind.LIST:
      return node.values.map((value) => jsonOf(value, variables));
    case Kind.OBJECT:
      return Object.fromEntries(node.fields.map(({ name, value }) => [name.value, jsonOf(value, variables)]));
    default:
      return valueFromASTUntyped(node, variables);
  }
}
