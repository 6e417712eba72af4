import {
  type DocumentNode,
  type ExecutionArgs,
  GraphQLError,
  type ParseOptions,
  parse,
  type Source,
  validate,
} from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { type GatewayLimits, overGatewayLimit } from '../../config/Config.js';
import { checkDocumentSize, checkRepeatedVariables } from '../checkDocumentSize.js';
import { LARGE_INPUT, sizeOf } from '../sizeOf.js';

const MOST_VALIDATION_ERRORS = 10;

/** Bounds a document before it is validated, and its variables before they are coerced. */
export function useLimits(limits: GatewayLimits): Plugin {
  const checkVariables = ({ args }: { args: ExecutionArgs }): void => {
    checkVariableDepth(args.variableValues, limits);
    checkRepeatedVariables(args);
    if (sizeOf(args.variableValues, LARGE_INPUT) <= LARGE_INPUT) return;
    args.hideSuggestions = true;
    // Each error quotes the whole object that is at fault.
    args.options = { maxCoercionErrors: 1 };
  };
  return {
    onParse: ({ setParseFn }) => setParseFn((source, options) => parseWithin(source, limits, options)),
    onValidate: ({ setValidationFn }) =>
      setValidationFn((schema, document, rules) =>
        validate(schema, document, rules, {
          maxErrors: MOST_VALIDATION_ERRORS,
          hideSuggestions: (document.loc?.end ?? 0) > LARGE_INPUT,
        }),
      ),
    onExecute: checkVariables,
    onSubscribe: checkVariables,
  };
}

export function parseWithin(source: string | Source, limits: GatewayLimits, options?: ParseOptions): DocumentNode {
  checkLinesAndEscapes(typeof source === 'string' ? source : source.body, limits);
  try {
    const document = parse(source, { ...options, maxLexicalTokens: limits.tokens, maxComments: limits.tokens });
    checkDocumentSize(document, limits);
    return document;
  } catch (error) {
    if (error instanceof RangeError) throw overGatewayLimit(limits, 'depth', 'The nesting of the document');
    if (error instanceof GraphQLError && error.message.endsWith('Parsing aborted.')) {
      throw overGatewayLimit(limits, 'tokens', 'Pass large values as variables: the number of tokens or comments');
    }
    throw error;
  }
}

/** A string is one token, but the lexer keeps a piece for each of its lines and escapes. */
function checkLinesAndEscapes(text: string, limits: GatewayLimits): void {
  if (text.length <= limits.bodyValues) return;
  const breaks = /\r\n?|\n|\\./g;
  for (let count = 1; breaks.test(text); count++) {
    if (count > limits.bodyValues) {
      throw overGatewayLimit(limits, 'bodyValues', 'Pass large values as variables: the number of lines and escapes');
    }
  }
}

/** Coercing a variable recurses. */
function checkVariableDepth(value: unknown, limits: GatewayLimits, depth = 0): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > limits.variableDepth) throw overGatewayLimit(limits, 'variableDepth', 'The depth of a variable');
  for (const item of Array.isArray(value) ? value : Object.values(value)) checkVariableDepth(item, limits, depth + 1);
}
