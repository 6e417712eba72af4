import {
  type DocumentNode,
  GraphQLError,
  type GraphQLSchema,
  getOperationAST,
  Kind,
  parse,
  type SelectionSetNode,
  TokenKind,
  validate,
} from 'graphql';
import { RecentlyUsed } from '../catalog/RecentlyUsed.js';
import { type GatewayLimits, overGatewayLimit } from '../config/Config.js';
import { checkDocumentSize } from './checkDocumentSize.js';
import { LoneSearch } from './LoneSearch.js';
import { CORE_ROOTS } from './typed/TypedSchemas.js';

const MOST_VALIDATION_ERRORS = 10;
const CACHED_SHAPE_CHARACTERS = 1 << 17;

const validShapes = new WeakMap<GraphQLSchema, RecentlyUsed<string, true>>();

/** A document as one schema sees it. */
interface Checked {
  errors: readonly GraphQLError[];
  loneSearch: LoneSearch | undefined;
}

/** GraphQL text that has been parsed and found within the limits, with what else is worth working out once. */
export class PreparedDocument {
  readonly document: DocumentNode;
  /** The root fields that the core schema lacks. */
  readonly typedRoots: string[];
  readonly introspects: boolean;
  private readonly shape: string;
  private readonly checked = new WeakMap<GraphQLSchema, Checked>();

  constructor(text: string, limits: GatewayLimits) {
    this.document = parseWithin(text, limits);
    checkDocumentSize(this.document, limits);
    this.shape = shapeOf(this.document);
    const roots = queryRootsOf(this.document);
    this.typedRoots = [...roots].filter((name) => !name.startsWith('__') && !CORE_ROOTS.includes(name));
    this.introspects = roots.has('__schema') || roots.has('__type');
  }

  under(schema: GraphQLSchema): Checked {
    let checked = this.checked.get(schema);
    if (checked === undefined) {
      const errors = this.validate(schema);
      checked = { errors, loneSearch: errors.length === 0 ? this.compile(schema) : undefined };
      this.checked.set(schema, checked);
    }
    return checked;
  }

  private validate(schema: GraphQLSchema): readonly GraphQLError[] {
    const shapes =
      validShapes.get(schema) ?? new RecentlyUsed<string, true>(CACHED_SHAPE_CHARACTERS, (shape) => shape.length);
    validShapes.set(schema, shapes);
    if (shapes.get(this.shape)) return [];
    const errors = validate(schema, this.document, undefined, { maxErrors: MOST_VALIDATION_ERRORS });
    if (errors.length === 0) shapes.set(this.shape, true);
    return errors;
  }

  private compile(schema: GraphQLSchema): LoneSearch | undefined {
    const operation = getOperationAST(this.document);
    if (!operation || this.shape.includes(TokenKind.AT)) return undefined;
    const fragments = this.document.definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);
    return LoneSearch.of(
      schema,
      operation,
      Object.fromEntries(fragments.map((fragment) => [fragment.name.value, fragment])),
    );
  }
}

/**
 * The tokens, with a number for each different string. No input type minds what a string says, and fields merge by
 * whether their strings are equal, so documents of one shape are valid alike. Validation costs more than a search, and
 * this spares it to clients that write each query into their text.
 */
function shapeOf(document: DocumentNode): string {
  const strings = new Map<string, number>();
  const parts: string[] = [];
  for (let token = document.loc?.startToken ?? null; token !== null; token = token.next) {
    if (token.kind === TokenKind.STRING || token.kind === TokenKind.BLOCK_STRING) {
      if (!strings.has(token.value)) strings.set(token.value, strings.size);
      parts.push(`"${token.kind}${strings.get(token.value)}`);
    } else if (token.kind !== TokenKind.COMMENT) {
      parts.push(token.value ?? token.kind);
    }
  }
  return parts.join(' ');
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
