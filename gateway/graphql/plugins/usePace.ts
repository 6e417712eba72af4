import {
  defaultFieldResolver,
  type FieldNode,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isLeafType,
  isListType,
  isObjectType,
} from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { andThen } from '../../../shards/awaitable.js';
import type { Context } from '../Context.js';
import { FIELDS_PER_STEP, Pace } from '../Pace.js';
import { selectedFields } from '../selectedFields.js';

type Resolver = GraphQLFieldResolver<unknown, Context>;

/** What the executor's result takes on the heap: its objects have no prototype, and so are hash tables. */
const BYTES = { item: 160, field: 48 };

/** The fields of these types search, parse or open an index. `document` is left to its loader, which makes one read. */
const COSTLY_TYPES = new Set(['Query', 'Index']);
const CHEAP_FIELDS = new Set(['document', 'viewer', 'name', 'kind', 'members', 'write']);

/** Schemas share their core types. */
const paced = new WeakSet<object>();
/** By the nodes of a field, which are the same list for every item above it. */
const widths = new WeakMap<readonly FieldNode[], number>();

/**
 * graphql-js starts every root field at once, and completes a list in one go. This makes steps of both, and charges
 * the lists to the request's memory.
 */
export function usePace(): Plugin<Context> {
  return {
    onExecute({ args: { schema }, context, extendContext }) {
      paceSchema(schema);
      const pace = new Pace(context.signal);
      extendContext({ pace });
      return { onExecuteDone: () => pace.end() };
    },
  };
}

/** The types of introspection belong to graphql-js, so each wrapper stands aside where the context is not ours. */
function paceSchema(schema: GraphQLSchema): void {
  if (paced.has(schema)) return;
  paced.add(schema);
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || paced.has(type)) continue;
    paced.add(type);
    for (const field of Object.values(type.getFields())) {
      const resolve: Resolver = field.resolve ?? defaultFieldResolver;
      if (paced.has(resolve)) continue;
      const isList = isListType(getNullableType(field.type)) && !isLeafType(getNamedType(field.type));
      const isCostly = COSTLY_TYPES.has(type.name) && !CHEAP_FIELDS.has(field.name);
      if (!isList && !isCostly) continue;
      const listing = isList ? inSteps(resolve) : resolve;
      field.resolve = isCostly ? asStep(listing) : listing;
      paced.add(field.resolve);
    }
  }
}

function asStep(resolve: Resolver): Resolver {
  return (source, args, context, info) =>
    context?.pace instanceof Pace
      ? context.pace.field(() => resolve(source, args, context, info))
      : resolve(source, args, context, info);
}

function inSteps(resolve: Resolver): Resolver {
  return (source, args, context, info) => {
    const resolved = resolve(source, args, context, info);
    const pace = context?.pace;
    if (!(pace instanceof Pace)) return resolved;
    return andThen(resolved, (items) => {
      if (!Array.isArray(items) || items.length === 0) return items;
      const width = widths.get(info.fieldNodes) ?? widthOf(info.fieldNodes, info);
      widths.set(info.fieldNodes, width);
      context.reads.memory?.take(items.length * (BYTES.item + width * BYTES.field), 'response');
      const perStep = Math.ceil(FIELDS_PER_STEP / width);
      if (!pace.isDue(items.length * width) && items.length <= perStep) return items;
      let step: Promise<void>;
      return items.map((item, at) => {
        if (at % perStep === 0) step = pace.step();
        return step.then(() => item);
      });
    });
  };
}

/** How many fields are completed for one item. Introspection asks for `ofType` far deeper than any type goes. */
function widthOf(nodes: readonly FieldNode[], info: GraphQLResolveInfo): number {
  let width = 0;
  for (const node of nodes) {
    const isLeaf = node.selectionSet === undefined || node.name.value === 'ofType';
    width += isLeaf ? 1 : 1 + widthOf(selectedFields([node], info), info);
  }
  return width;
}
