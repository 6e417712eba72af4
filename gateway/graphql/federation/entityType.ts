import { type GraphQLFieldConfigMap, GraphQLID, GraphQLNonNull, GraphQLObjectType } from 'graphql';
import type { StoredDocument } from '../../../shards/Shard.js';

/** A document need not have a field for its id, and no field of its own can be spelt so. */
export const ENTITY_KEY = '_id';

type Entity = Pick<StoredDocument, 'id' | 'fields'>;

/** The type of an index's stored fields, with a key by which other subgraphs can extend it and refer to it. */
export function entityType(index: string, ofFields: GraphQLObjectType): GraphQLObjectType<Entity> {
  const config = ofFields.toConfig();
  const fields: GraphQLFieldConfigMap<Entity, unknown> = {
    [ENTITY_KEY]: { type: new GraphQLNonNull(GraphQLID), description: "The document's id.", resolve: ({ id }) => id },
  };
  for (const [name, field] of Object.entries(config.fields)) {
    fields[name] = { ...field, resolve: (entity, ...rest) => field.resolve?.(entity.fields, ...rest) };
  }
  return new GraphQLObjectType({ ...config, fields, extensions: { entityOf: index } });
}

/** The index or alias whose documents have this type. */
export function indexOfEntity(type: { extensions: Record<string, unknown> } | undefined): string | undefined {
  return type?.extensions.entityOf as string | undefined;
}
