import { type DocumentNode, type GraphQLSchema, Kind, type SelectionSetNode } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import type { Caller } from '../Context.js';
import { coreSchema } from '../coreSchema.js';
import { CORE_ROOTS, type TypedSchemas } from '../typed/TypedSchemas.js';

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

  return {
    onPluginInit: ({ setSchema }) => setSchema(coreSchema),
    onParams: ({ context, paramsHandler, setParamsHandler }) =>
      setParamsHandler((payload) => {
        const roots = rootsOf(payload.params.query);
        const named = roots.filter((name) => !name.startsWith('__') && !CORE_ROOTS.includes(name));
        const introspects = roots.includes('__schema') || roots.includes('__type');
        if (named.length === 0 && !introspects) return paramsHandler(payload);
        return schemas.schemaFor(context.session, named, introspects, context.signal).then((schema) => {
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
