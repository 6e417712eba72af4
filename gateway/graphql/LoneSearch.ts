import {
  type ExecutionResult,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getArgumentValues,
  getNamedType,
  getVariableValues,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  locatedError,
  type OperationDefinitionNode,
} from 'graphql';
import type { Context } from './Context.js';
import { type Lookahead, selectedFields } from './selectedFields.js';

type Arguments = Record<string, unknown>;

/** Shapes a resolved value as the selection asks. `args` has the arguments of each field, by its place in `sites`. */
type Completer = (value: unknown, args: Arguments[], context: Context) => unknown;

/** Under a search, every resolver but `linked` answers at once from the result, and needs no `info`. */
type PlainResolver = (source: unknown, args: Arguments, context: Context) => unknown;

/**
 * The usual operation, one search and nothing else, compiled. The general executor works out each field's type and
 * arguments again for every hit, which takes longer than a small search. This does so once, and uses the same resolvers.
 */
export class LoneSearch {
  /** Whether it is sure to read its index just once, so that the request need pin no snapshot. */
  readonly readsOnce: boolean;
  private readonly sites: [GraphQLField<unknown, unknown>, FieldNode][] = [];
  private readonly complete: Completer;

  /** Undefined unless the operation is of that kind. Its document must be valid, and have no directives. */
  static of(
    schema: GraphQLSchema,
    operation: OperationDefinitionNode,
    fragments: Record<string, FragmentDefinitionNode>,
  ): LoneSearch | undefined {
    const lookahead = { fragments, variableValues: {} };
    const [node, ...others] = selectedFields([operation], lookahead);
    const field = operation.operation === 'query' ? schema.getQueryType()?.getFields()[node.name.value] : undefined;
    const type = getNamedType(field?.type);
    if (field === undefined || others.length > 0 || !isObjectType(type) || !('hits' in type.getFields()))
      return undefined;
    const search = new LoneSearch(schema, operation, lookahead, field, node);
    return search.count('linked') === 0 ? search : undefined;
  }

  private constructor(
    private readonly schema: GraphQLSchema,
    private readonly operation: OperationDefinitionNode,
    private readonly lookahead: Lookahead,
    private readonly field: GraphQLField<unknown, unknown>,
    private readonly node: FieldNode,
  ) {
    this.complete = this.compile(field.type, [node]);
    this.readsOnce = this.count('highlight') + this.count('highlights') <= 1;
  }

  /** Undefined if a variable or a field under the search has an error. The general executor then says where. */
  async run(variables: Arguments, context: Context): Promise<ExecutionResult | undefined> {
    const { schema, operation, field, node } = this;
    const { coerced: variableValues } = getVariableValues(schema, operation.variableDefinitions ?? [], variables);
    if (variableValues === undefined) return undefined;
    const key = responseKeyOf(node);
    const info = { fieldNodes: [node], returnType: field.type, fragments: this.lookahead.fragments, variableValues };
    let result: unknown;
    try {
      const args = getArgumentValues(field, node, variableValues);
      result = await field.resolve?.(
        undefined,
        args,
        context,
        info as Partial<GraphQLResolveInfo> as GraphQLResolveInfo,
      );
    } catch (error) {
      return { errors: [locatedError(error, node, [key])], data: null };
    }
    try {
      const args = this.sites.map(([definition, site]) => getArgumentValues(definition, site, variableValues));
      return { data: { [key]: this.complete(result, args, context) } };
    } catch {
      return undefined;
    }
  }

  private count(name: string): number {
    return this.sites.filter(([field]) => field.name === name).length;
  }

  private compile(type: GraphQLOutputType, nodes: FieldNode[]): Completer {
    const complete = this.compilePresent(isNonNullType(type) ? type.ofType : type, nodes);
    const isRequired = isNonNullType(type);
    return (value, args, context) => {
      if (value !== null && value !== undefined) return complete(value, args, context);
      if (isRequired) throw new TypeError('A value is missing.');
      return null;
    };
  }

  private compilePresent(type: GraphQLOutputType, nodes: FieldNode[]): Completer {
    if (isLeafType(type)) return (value) => type.serialize(value);
    if (isListType(type)) {
      const completeItem = this.compile(type.ofType, nodes);
      return (list, args, context) => (list as unknown[]).map((item) => completeItem(item, args, context));
    }
    const nodesByKey = new Map<string, FieldNode[]>();
    for (const node of selectedFields(nodes, this.lookahead)) {
      nodesByKey.set(responseKeyOf(node), [...(nodesByKey.get(responseKeyOf(node)) ?? []), node]);
    }
    const members = Array.from(nodesByKey, ([key, same]) => ({
      key,
      read: this.compileField(type as GraphQLObjectType, same),
    }));
    // With `__proto__` as an alias, only an object without a prototype can take every key.
    const prototype = nodesByKey.has('__proto__') ? null : Object.prototype;
    return (source, args, context) => {
      const object = Object.create(prototype);
      for (const { key, read } of members) object[key] = read(source, args, context);
      return object;
    };
  }

  private compileField(parent: GraphQLObjectType, nodes: FieldNode[]): Completer {
    const name = nodes[0].name.value;
    if (name === '__typename') return () => parent.name;
    const field = parent.getFields()[name];
    const complete = this.compile(field.type, nodes);
    const resolve = field.resolve as PlainResolver | undefined;
    if (resolve === undefined) return (source, args, context) => complete((source as Arguments)[name], args, context);
    const site = this.sites.push([field, nodes[0]]) - 1;
    return (source, args, context) => complete(resolve(source, args[site], context), args, context);
  }
}

function responseKeyOf(node: FieldNode): string {
  return (node.alias ?? node.name).value;
}
