import { type DocumentNode, type GraphQLSchema, Kind, type SelectionSetNode } from 'graphql';
import type { GraphQLParams, Plugin } from 'graphql-yoga';
import type { Caller } from '../Context.js';
import { coreSchema } from '../coreSchema.js';
import { rootsOfEntities } from '../federation/entitiesRoot.js';
import { CORE_ROOTS, type TypedSchemas } from '../typed/TypedSchemas.js';

const DESCRIBING_ROOTS = ['__schema', '__type', '_service'];

/**
 * Gives each operation a schema with the typed roots that it names. Finding their fields may take a call to a remote
 * member, and Envelop cannot wait between parsing and validating, so this looks at the document before either.
 */
export function useTypedSchemas(schemas: TypedSchemas, peek: (text: string) => DocumentNode): Plugin<Caller, Caller> {
  const chosen = new WeakMap<object, GraphQLSchema>();

  function rootsOf(text = ''): string[] {
    try {
      return queryRootsOf(peek(text));
    } catch {
      // The step of parsing will say why.
      return [];
    }
  }

  /** A router names no root, only types. If none of those is a document's, its errors need the whole schema. */
  async function schemaWithEntities(
    { session, signal }: Caller,
    named: string[],
    { query = '', variables }: GraphQLParams,
    all: boolean,
  ): Promise<GraphQLSchema> {
    const schema = await schemas.schemaFor(
      session,
      [...named, ...rootsOfEntities(peek(query), variables)],
      all,
      signal,
    );
    return schema.getType('_Entity') ? schema : schemas.schemaFor(session, named, true, signal);
  }

  return {
    onPluginInit: ({ setSchema }) => setSchema(coreSchema),
    onParams: ({ context, paramsHandler, setParamsHandler }) =>
      setParamsHandler((payload) => {
        const roots = rootsOf(payload.params.query);
        const named = roots.filter(
          (name) => !name.startsWith('__') && name !== '_entities' && !CORE_ROOTS.includes(name),
        );
        const introspects = roots.some((name) => DESCRIBING_ROOTS.includes(name));
        const federates = roots.includes('_entities');
        if (named.length === 0 && !introspects && !federates) return paramsHandler(payload);
        const choosing = federates
          ? schemaWithEntities(context, named, payload.params, introspects)
          : schemas.schemaFor(context.session, named, introspects, context.signal);
        return choosing.then((schema) => {
          chosen.set(payload.context, schema);
          return paramsHandler(payload);
        });
      }),
    onEnveloped: ({ context, setSchema }) => setSchema((context && chosen.get(context)) ?? coreSchema),
    onExecute({ args }) {
      if (args.schema !== coreSchema) dropPrototypes(args.variableValues);
    },
  };
}

function queryRootsOf({ definitions }: DocumentNode): string[] {
  const names = new Set<string>();
  const collect = ({ selections }: SelectionSetNode): void => {
    for (const selection of selections) {
      if (selection.kind === Kind.FIELD) names.add(selection.name.value);
      else if (selection.kind === Kind.INLINE_FRAGMENT) collect(selection.selectionSet);
    }
  };
  for (const definition of definitions) {
    const isQuery = definition.kind === Kind.OPERATION_DEFINITION && definition.operation === 'query';
    const isOnQuery = definition.kind === Kind.FRAGMENT_DEFINITION && definition.typeCondition.name.value === 'Query';
    if (isQuery || isOnQuery) collect(definition.selectionSet);
  }
  return [...names];
}

/** GraphQL would take an object's inherited `constructor` for a condition on a field of that name. */
function dropPrototypes(value: unknown): void {
  if (typeof value !== 'object' || value === null) return;
  if (!Array.isArray(value)) Object.setPrototypeOf(value, null);
  for (const item of Object.values(value)) dropPrototypes(item);
}
