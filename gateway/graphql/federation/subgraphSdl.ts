import {
  type GraphQLNamedType,
  GraphQLObjectType,
  type GraphQLSchema,
  isIntrospectionType,
  isSpecifiedScalarType,
  printType,
} from 'graphql';
import { turns } from '../turns.js';
import { ENTITY_KEY, indexOfEntity } from './entityType.js';

/** Composition knows no `@oneOf` of its own. */
const HEADING = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@shareable"])

directive @oneOf on INPUT_OBJECT`;

/** Composition adds these to every subgraph. */
const IMPLIED_TYPES = new Set(['_Any', '_Entity', '_Service']);

/** Other subgraphs are likely to have the same. */
const SHAREABLE_TYPES = new Set(['PageInfo', 'Point']);

const printed = new WeakMap<GraphQLSchema, Promise<string>>();

/** What `_service` tells of a schema, which is the caller's own and so has nothing that the caller may not see. */
export function subgraphSdl(schema: GraphQLSchema): Promise<string> {
  const sdl = printed.get(schema) ?? print(schema);
  printed.set(schema, sdl);
  return sdl;
}

/** Type by type, since thousands of typed roots take seconds. */
async function print(schema: GraphQLSchema): Promise<string> {
  const parts = [HEADING];
  const query = schema.getQueryType();
  for (const type of Object.values(schema.getTypeMap())) {
    if (isIntrospectionType(type) || isSpecifiedScalarType(type) || IMPLIED_TYPES.has(type.name)) continue;
    if (turns.isOver) await turns.next();
    parts.push(type === query ? printQuery(query) : printWithDirective(type));
  }
  return `${parts.join('\n\n')}\n`;
}

function printQuery(type: GraphQLObjectType): string {
  const config = type.toConfig();
  const { _service, _entities, ...fields } = config.fields;
  return printType(new GraphQLObjectType({ ...config, fields }));
}

/** graphql-js prints no directive on a type. */
function printWithDirective(type: GraphQLNamedType): string {
  const marked = (directive: string): string => printType(type).replace(/^type \w+/m, `$& ${directive}`);
  if (indexOfEntity(type) !== undefined) return marked(`@key(fields: "${ENTITY_KEY}")`);
  return SHAREABLE_TYPES.has(type.name) ? marked('@shareable') : printType(type);
}
