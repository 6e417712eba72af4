import {
  type DocumentNode,
  type ExecutionArgs,
  GraphQLError,
  Kind,
  type ParseOptions,
  parse,
  type SelectionSetNode,
  type Source,
  type ValueNode,
  validate,
} from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { type GatewayLimits, overGatewayLimit } from '../../config/Config.js';

const MOST_VALIDATION_ERRORS = 10;

/** Bounds a document before it is validated, and its variables before they are coerced. */
export function useLimits(limits: GatewayLimits): Plugin {
  const checkVariables = ({ args }: { args: ExecutionArgs }): void => checkVariableDepth(args.variableValues, limits);
  return {
    onParse: ({ setParseFn }) => setParseFn((source, options) => parseWithin(source, limits, options)),
    onValidate: ({ setValidationFn }) =>
      setValidationFn((schema, document, rules) =>
        validate(schema, document, rules, { maxErrors: MOST_VALIDATION_ERRORS }),
      ),
    onExecute: checkVariables,
    onSubscribe: checkVariables,
  };
}

export function parseWithin(source: string | Source, limits: GatewayLimits, options?: ParseOptions): DocumentNode {
  try {
    const document = parse(source, { ...options, maxTokens: limits.tokens });
    checkDocumentSize(document, limits);
    return document;
  } catch (error) {
    if (error instanceof RangeError) throw overGatewayLimit(limits, 'depth', 'The nesting of the document');
    if (error instanceof GraphQLError && error.message.endsWith('Parsing aborted.')) {
      throw overGatewayLimit(limits, 'tokens', 'Pass large values as variables: the number of tokens');
    }
    throw error;
  }
}

/**
 * Refuses a document that is too deep or too wide, as it would be with its fragments spread. This runs before
 * validation, whose time is quadratic in the selections, and stops at the first limit, so that fragments which
 * double each other cost nothing. A cycle of fragments is left for validation to name.
 */
function checkDocumentSize(document: DocumentNode, limits: GatewayLimits): void {
  const definitions = document.definitions.filter((definition) => 'selectionSet' in definition);
  const fragments = new Map<string, SelectionSetNode>();
  for (const definition of definitions) {
    if (definition.kind === Kind.FRAGMENT_DEFINITION) fragments.set(definition.name.value, definition.selectionSet);
  }
  const open = new Set<SelectionSetNode>();
  const reached = new Set<SelectionSetNode>();
  let selections = 0;
  let aliases = 0;

  function walk(set: SelectionSetNode | undefined, depth: number): void {
    if (set === undefined || open.has(set)) return;
    if (depth > limits.depth) throw overGatewayLimit(limits, 'depth', 'The depth of the selection');
    open.add(set);
    reached.add(set);
    for (const selection of set.selections) {
      if (++selections > limits.selections) throw overGatewayLimit(limits, 'selections', 'The number of selections');
      if (selection.kind === Kind.FRAGMENT_SPREAD) walk(fragments.get(selection.name.value), depth);
      else if (selection.kind === Kind.INLINE_FRAGMENT) walk(selection.selectionSet, depth);
      else {
        if (selection.alias && ++aliases > limits.aliases)
          throw overGatewayLimit(limits, 'aliases', 'The number of aliases');
        for (const { value } of selection.arguments ?? []) checkLiteral(value, 1);
        walk(selection.selectionSet, depth + 1);
      }
    }
    open.delete(set);
  }

  function checkLiteral(node: ValueNode, depth: number): void {
    if (node.kind !== Kind.LIST && node.kind !== Kind.OBJECT) return;
    if (depth > limits.variableDepth) throw overGatewayLimit(limits, 'variableDepth', 'The depth of an argument');
    const inner = node.kind === Kind.LIST ? node.values : node.fields.map(({ value }) => value);
    for (const value of inner) checkLiteral(value, depth + 1);
  }

  for (const definition of definitions) {
    if (definition.kind !== Kind.OPERATION_DEFINITION) continue;
    for (const { defaultValue } of definition.variableDefinitions ?? [])
      if (defaultValue) checkLiteral(defaultValue, 1);
    walk(definition.selectionSet, 1);
  }
  for (const { selectionSet } of definitions) if (!reached.has(selectionSet)) walk(selectionSet, 1);
}

/** Coercing a variable recurses. */
function checkVariableDepth(value: unknown, limits: GatewayLimits, depth = 0): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > limits.variableDepth) throw overGatewayLimit(limits, 'variableDepth', 'The depth of a variable');
  for (const item of Array.isArray(value) ? value : Object.values(value)) checkVariableDepth(item, limits, depth + 1);
}
