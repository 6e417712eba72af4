import {
  type DocumentNode,
  type ExecutionArgs,
  getOperationAST,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
  type ValueNode,
  valueFromASTUntyped,
} from 'graphql';
import { type GatewayLimits, overGatewayLimit } from '../config/Config.js';
import { checkGrowth, sizeOf, VALUE_SIZE } from './sizeOf.js';

/** However large a variable is, it may be used this often, as when one batch is written to several indexes. */
const FREE_USES = 8;

/** How often each variable is used, with fragments spread, in the operations that use any more than is free. */
const repeatedVariables = new WeakMap<OperationDefinitionNode, Map<string, number>>();

/**
 * Refuses a document that is too deep or too wide, as it would be with its fragments spread. This runs before
 * validation, whose time is quadratic in the selections, and stops at the first limit, so that fragments which
 * double each other cost nothing. A cycle of fragments is left for validation to name.
 */
export function checkDocumentSize(document: DocumentNode, limits: GatewayLimits): void {
  const definitions = document.definitions.filter((definition) => 'selectionSet' in definition);
  const fragments = new Map<string, SelectionSetNode>();
  for (const definition of definitions) {
    if (definition.kind === Kind.FRAGMENT_DEFINITION) fragments.set(definition.name.value, definition.selectionSet);
  }
  const open = new Set<SelectionSetNode>();
  const reached = new Set<SelectionSetNode>();
  const uses = new Map<string, number>();
  let selections = 0;
  let aliases = 0;
  let growth = 0;

  function walk(set: SelectionSetNode | undefined, depth: number): void {
    if (set === undefined || open.has(set)) return;
    if (depth > limits.depth) throw overGatewayLimit(limits, 'depth', 'The depth of the selection');
    const isRepeat = reached.has(set);
    open.add(set);
    reached.add(set);
    for (const selection of set.selections) {
      if (++selections > limits.selections) throw overGatewayLimit(limits, 'selections', 'The number of selections');
      if (selection.kind === Kind.FRAGMENT_SPREAD) walk(fragments.get(selection.name.value), depth);
      else if (selection.kind === Kind.INLINE_FRAGMENT) walk(selection.selectionSet, depth);
      else {
        if (selection.alias && ++aliases > limits.aliases)
          throw overGatewayLimit(limits, 'aliases', 'The number of aliases');
        for (const { value } of selection.arguments ?? []) {
          const size = measure(value, 1);
          if (isRepeat) growth += size;
        }
        checkGrowth(growth, 'the arguments in fragments');
        walk(selection.selectionSet, depth + 1);
      }
    }
    open.delete(set);
  }

  /** The size of a literal. On the way it checks the depth, and counts the variables. */
  function measure(node: ValueNode, depth: number): number {
    if (node.kind === Kind.VARIABLE) uses.set(node.name.value, (uses.get(node.name.value) ?? 0) + 1);
    if (node.kind !== Kind.LIST && node.kind !== Kind.OBJECT)
      return VALUE_SIZE + ('value' in node && typeof node.value === 'string' ? node.value.length : 0);
    if (depth > limits.variableDepth) throw overGatewayLimit(limits, 'variableDepth', 'The depth of an argument');
    const inner = node.kind === Kind.LIST ? node.values : node.fields.map(({ value }) => value);
    return inner.reduce((size, value) => size + measure(value, depth + 1), VALUE_SIZE);
  }

  for (const definition of definitions) {
    if (definition.kind !== Kind.OPERATION_DEFINITION) continue;
    for (const { defaultValue } of definition.variableDefinitions ?? []) if (defaultValue) measure(defaultValue, 1);
    walk(definition.selectionSet, 1);
    for (const [name, count] of uses) if (count <= FREE_USES) uses.delete(name);
    if (uses.size > 0) repeatedVariables.set(definition, new Map(uses));
    uses.clear();
  }
  for (const { selectionSet } of definitions) if (!reached.has(selectionSet)) walk(selectionSet, 1);
}

/** A variable is sent once, and read at each use. The document has been through `checkDocumentSize`. */
export function checkRepeatedVariables({ document, operationName, variableValues }: ExecutionArgs): void {
  const operation = getOperationAST(document, operationName);
  const uses = operation && repeatedVariables.get(operation);
  if (!uses) return;
  let growth = 0;
  for (const { variable, defaultValue } of operation.variableDefinitions ?? []) {
    const name = variable.name.value;
    const count = uses.get(name);
    if (count === undefined) continue;
    const isGiven = Object.hasOwn(variableValues ?? {}, name);
    const value = isGiven ? variableValues?.[name] : defaultValue && valueFromASTUntyped(defaultValue);
    growth += (count - FREE_USES) * sizeOf(value);
  }
  checkGrowth(growth, 'the variables');
}
