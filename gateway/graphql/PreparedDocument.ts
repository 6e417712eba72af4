import {
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  Kind,
  parse,
  type SelectionSetNode,
  validate,
} from 'graphql';
import type { GatewayLimits } from '../config/Config.js';
import { overGatewayLimit } from '../config/overGatewayLimit.js';
import { checkDocumentSize } from './checkDocumentSize.js';
import { CORE_ROOTS } from './typed/TypedSchemas.js';

const MOST_VALIDATION_ERRORS = 10;

/** GraphQL text that has been parsed and found within the limits, with what else is worth working out once. */
export class PreparedDocument {
  readonly document: DocumentNode;
  /** The root fields that the core schema lacks. */
  readonly typedRoots: string[];
  readonly introspects: boolean;
  private readonly verdicts = new WeakMap<GraphQLSchema, readonly GraphQLError[]>();

  constructor(text: string, limits: GatewayLimits) {
    this.document = parseWithin(text, limits);
    checkDocumentSize(this.document, limits);
    const roots = queryRootsOf(this.document);
    this.typedRoots = [...roots].filter((name) => !name.startsWith('__') && !CORE_ROOTS.includes(name));
    this.introspects = roots.has('__schema') || roots.has('__type');
  }

  errorsUnder(schema: GraphQLSchema): readonly GraphQLError[] {
    let errors = this.verdicts.get(schema);
    if (errors === undefined) {
      errors = validate(schema, this.document, undefined, { maxErrors: MOST_VALIDATION_ERRORS });
      this.verdicts.set(schema, errors);
    }
    return errors;
  }
}

function parseWithin(text: string, limits: GatewayLimits): DocumentNode {
  try {
    return parse(text, { maxTokens: limits.tokens });
  } catch (error) {
    if (error instanceof RangeError) throw overGatewayLimit(limits, 'depth', 'The nesting of the document');
    if (error instanceof GraphQLError && error.message.endsWith('Parsing aborted.')) {
      throw overGatewayLimit(limits, 'tokens', 'Pass large values as variables: the number of tokens');
    }
    throw error;
  }
}

function queryRootsOf({ definitions }: DocumentNode): Set<string> {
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
  return names;
}
