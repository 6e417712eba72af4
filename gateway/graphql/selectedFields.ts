import {
  type FieldNode,
  GraphQLIncludeDirective,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  GraphQLSkipDirective,
  getArgumentValues,
  getDirectiveValues,
  isAbstractType,
  Kind,
  type NamedTypeNode,
  type SelectionNode,
} from 'graphql';

/**
 * The fields selected under `parents`, through fragments, less those that a directive leaves out. A field
 * appears once for each time it is written. A type that implements an interface must be named as `on`, to leave
 * out the fragments on its siblings; under any other, every valid fragment applies.
 */
export function selectedFields(
  parents: readonly Pick<FieldNode, 'selectionSet'>[],
  info: GraphQLResolveInfo,
  on?: string,
): FieldNode[] {
  const fields: FieldNode[] = [];
  const applies = (condition?: NamedTypeNode): boolean =>
    !on || !condition || condition.name.value === on || isAbstractType(info.schema.getType(condition.name.value));
  const collect = (selections: readonly SelectionNode[] = []): void => {
    for (const selection of selections) {
      if (selection.directives?.length && !isIncluded(selection, info)) continue;
      if (selection.kind === Kind.FIELD) fields.push(selection);
      else {
        const fragment = selection.kind === Kind.INLINE_FRAGMENT ? selection : info.fragments[selection.name.value];
        if (applies(fragment.typeCondition)) collect(fragment.selectionSet.selections);
      }
    }
  };
  for (const parent of parents) collect(parent.selectionSet?.selections);
  return fields;
}

/** The arguments that the resolver of `node`, a field of `type`, will be given. */
export function argumentsOf<Args>(type: GraphQLObjectType, node: FieldNode, info: GraphQLResolveInfo): Args {
  return getArgumentValues(type.getFields()[node.name.value], node, info.variableValues) as Args;
}

function isIncluded(selection: SelectionNode, { variableValues }: GraphQLResolveInfo): boolean {
  return (
    getDirectiveValues(GraphQLSkipDirective, selection, variableValues)?.if !== true &&
    getDirectiveValues(GraphQLIncludeDirective, selection, variableValues)?.if !== false
  );
}
