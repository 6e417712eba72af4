import {
  type DocumentNode,
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLSchema,
  getNamedType,
  getOperationAST,
  getVariableValues,
  isObjectType,
  Kind,
  locatedError,
  type OperationDefinitionNode,
  parseType,
  visit,
} from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';
import type { Context } from '../Context.js';

/** Compiling costs far more than one run saves, so an operation must first show that it keeps coming. */
export const RUNS_BEFORE_COMPILING = 32;

/** Bounds both the operations that are kept compiled, by a least size, and the text that they keep alive. */
const COMPILED_CHARACTERS = 1 << 19;
const LEAST_CHARACTERS = 1 << 12;

const ANY_VALUE = parseType('JSON');

/** Bad variables are left for graphql-js to tell of. */
const UNTOLD = { maxErrors: 0, hideSuggestions: true };

/** Undefined if it leaves this run to graphql-js. */
type Run = (args: ExecutionArgs) => Promise<ExecutionResult | undefined>;

/**
 * Runs a search that keeps coming through graphql-jit, which works out each field's type and arguments once rather than
 * for every hit. Its Envelop plugin will not do: it keeps one compilation for a document, whatever the schema.
 */
export function useCompiledSearches(): Plugin {
  const runs = new WeakMap<OperationDefinitionNode, number>();
  const compiled = new LRUCache<OperationDefinitionNode, { schema: GraphQLSchema; run: Promise<Run | undefined> }>({
    maxSize: COMPILED_CHARACTERS,
    sizeCalculation: (_, { loc }) => Math.max(loc?.source.body.length ?? 0, LEAST_CHARACTERS),
  });

  function compiledFor({ schema, document, operationName }: ExecutionArgs): Promise<Run | undefined> | undefined {
    const operation = getOperationAST(document, operationName);
    if (operation?.operation !== 'query') return undefined;
    const known = compiled.get(operation);
    if (known?.schema === schema) return known.run;
    const count = (runs.get(operation) ?? 0) + 1;
    runs.set(operation, count % RUNS_BEFORE_COMPILING);
    if (count < RUNS_BEFORE_COMPILING) return undefined;
    const run = compile(schema, document, operation);
    compiled.set(operation, { schema, run });
    return run;
  }

  return {
    onExecute: ({ executeFn, setExecuteFn }) =>
      setExecuteFn(async (args) => (await (await compiledFor(args))?.(args)) ?? executeFn(args)),
  };
}

async function compile(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
): Promise<Run | undefined> {
  const [root, ...others] = operation.selectionSet.selections;
  if (root.kind !== Kind.FIELD || others.length > 0 || !isPlain(document)) return undefined;
  const type = getNamedType(schema.getQueryType()?.getFields()[root.name.value]?.type);
  if (!isObjectType(type) || !('hits' in type.getFields())) return undefined;

  const { compileQuery, isCompiledQuery } = await import('graphql-jit');
  // graphql-jit can coerce neither a recursive input nor a `@oneOf`, so it gets variables that are coerced already.
  const untyped = visit(document, {
    VariableDefinition: (definition) => ({ ...definition, type: ANY_VALUE, defaultValue: undefined }),
  });
  const search = compileQuery(schema, untyped, operation.name?.value);
  if (!isCompiledQuery(search)) return undefined;

  const definitions = operation.variableDefinitions ?? [];
  return async ({ rootValue, contextValue, variableValues }) => {
    const { coerced } = getVariableValues(schema, definitions, variableValues ?? {}, UNTOLD);
    if (coerced === undefined) return undefined;
    const result = await search.query(rootValue, contextValue, Object.setPrototypeOf(coerced, null));
    if (result.errors === undefined) return result;
    // A search that failed is not made again. Any other error is, since graphql-jit reports more of them.
    (contextValue as Context).fieldErrors?.reset();
    const [{ path, originalError }] = result.errors;
    return path?.length === 1 && originalError
      ? { errors: [locatedError(originalError, root, path)], data: null }
      : undefined;
  };
}

/**
 * Whether graphql-jit is sure to agree with graphql-js. It has its own reading of directives and of what is nested in
 * a literal, and joins aliases by `_` into the names in its code. `linked` counts against a limit, so cannot run twice.
 */
function isPlain(document: DocumentNode): boolean {
  let isSo = true;
  visit(document, {
    enter(node) {
      if (node.kind === Kind.DIRECTIVE || node.kind === Kind.OBJECT) isSo = false;
      if (node.kind === Kind.LIST && node.values.some(({ kind }) => kind === Kind.VARIABLE)) isSo = false;
      if (node.kind === Kind.FIELD && (node.name.value === 'linked' || node.alias?.value.includes('_'))) isSo = false;
    },
  });
  return isSo;
}
