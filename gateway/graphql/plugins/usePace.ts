import {
  defaultFieldResolver,
  type FieldNode,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isConstValueNode,
  isLeafType,
  isListType,
  isObjectType,
  type ValueNode,
  valueFromASTUntyped,
} from 'graphql';
import { isAsyncIterable, type Plugin } from 'graphql-yoga';
import { andThen } from '../../../shards/awaitable.js';
import type { Context } from '../Context.js';
import { FieldErrors } from '../FieldErrors.js';
import { FIELDS_PER_STEP, Pace } from '../Pace.js';
import { selectedFields } from '../selectedFields.js';
import { sizeOf } from '../sizeOf.js';

type Resolver = GraphQLFieldResolver<unknown, Context>;

/** What completing one item of a list takes. */
interface ItemCost {
  fields: number;
  /** The arguments that hold variables, and so differ from run to run. */
  varying: ValueNode[];
}

/** What the executor's result takes on the heap: its objects have no prototype, and so are hash tables. */
const BYTES = { item: 160, field: 48 };

/** A field reads its arguments again for each item. This much of them counts for one more field. */
const ARGUMENTS_PER_FIELD = 256;

/** The fields of these types search, parse or open an index. `document` is left to its loader, which makes one read. */
const COSTLY_TYPES = new Set(['Query', 'Index']);
const CHEAP_FIELDS = new Set(['document', 'viewer', 'name', 'kind', 'members', 'write']);

/** Schemas share their core types. */
const paced = new WeakSet<object>();
/** By the nodes of a field, which are the same list for every item above it, and for every run of a compiled search. */
const itemCosts = new WeakMap<readonly FieldNode[], ItemCost>();

/**
 * graphql-js starts every root field at once, and completes a list in one go. This makes steps of both, charges
 * the lists to the request's memory, and bounds the errors.
 */
export function usePace(): Plugin<Context> {
  return {
    onExecute({ args: { schema, document }, context, extendContext }) {
      paceSchema(schema);
      const pace = new Pace(context.signal);
      const fieldErrors = new FieldErrors(document);
      extendContext({ pace, fieldErrors });
      return {
        onExecuteDone({ result, setResult }) {
          pace.end();
          const completed = isAsyncIterable(result) ? undefined : fieldErrors.completed(result);
          if (completed) setResult(completed);
        },
      };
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
      if (!isList && !isCostly && type !== schema.getQueryType()) continue;
      const listing = isList ? inSteps(resolve) : resolve;
      field.resolve = countingErrors(isCostly ? asStep(listing) : listing);
      paced.add(field.resolve);
    }
  }
}

function countingErrors(resolve: Resolver): Resolver {
  return (source, args, context, info) => {
    const errors = context?.fieldErrors;
    if (!(errors instanceof FieldErrors)) return resolve(source, args, context, info);
    try {
      const resolved = resolve(source, args, context, info);
      return resolved instanceof Promise ? resolved.catch((error) => errors.fail(error, info)) : resolved;
    } catch (error) {
      return errors.fail(error, info);
    }
  };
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
      const width = widthOf(info);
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

/** How many fields one item of the list at `info` counts for. */
function widthOf(info: GraphQLResolveInfo): number {
  let cost = itemCosts.get(info.fieldNodes);
  if (cost === undefined) {
    cost = { fields: 0, varying: [] };
    for (const node of info.fieldNodes) addCost(cost, node, info);
    itemCosts.set(info.fieldNodes, cost);
  }
  return cost.varying.reduce((width, argument) => width + widthOfArgument(argument, info), cost.fields);
}

/** The arguments of `node` itself are not read again. Introspection asks for `ofType` far deeper than any type goes. */
function addCost(cost: ItemCost, node: FieldNode, info: GraphQLResolveInfo): void {
  cost.fields++;
  if (node.selectionSet === undefined || node.name.value === 'ofType') return;
  for (const inner of selectedFields([node], info)) {
    for (const { value } of inner.arguments ?? []) {
      if (isConstValueNode(value)) cost.fields += widthOfArgument(value, info);
      else cost.varying.push(value);
    }
    addCost(cost, inner, info);
  }
}

function widthOfArgument(argument: ValueNode, { variableValues }: GraphQLResolveInfo): number {
  return Math.floor(sizeOf(valueFromASTUntyped(argument, variableValues)) / ARGUMENTS_PER_FIELD);
}
