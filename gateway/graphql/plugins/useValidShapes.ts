import { type DocumentNode, type GraphQLSchema, specifiedRules, TokenKind } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';

const CACHED_CHARACTERS = 1 << 18;

/**
 * Validation costs more than a search, and Yoga's cache does not spare it to clients that write each query into their
 * text. No input type minds what a string says, and fields merge by whether their strings are equal, so documents that
 * differ only in their strings are valid alike. That need not hold once a plugin adds a rule or rewrites the document.
 */
export function useValidShapes(): Plugin {
  const asWritten = new WeakSet<DocumentNode>();
  const validShapes = new WeakMap<GraphQLSchema, LRUCache<string, true>>();
  return {
    onParse: ({ parseFn, setParseFn }) =>
      setParseFn((source, options) => {
        const document = parseFn(source, options);
        asWritten.add(document);
        return document;
      }),
    onValidate: ({ validateFn, setValidationFn }) =>
      setValidationFn((schema, document, rules, ...rest) => {
        const validate = (): ReturnType<typeof validateFn> => validateFn(schema, document, rules, ...rest);
        if (!asWritten.has(document) || rules?.length !== specifiedRules.length) return validate();
        const shapes =
          validShapes.get(schema) ??
          new LRUCache<string, true>({ maxSize: CACHED_CHARACTERS, sizeCalculation: (_, shape) => shape.length });
        validShapes.set(schema, shapes);
        const shape = shapeOf(document);
        if (shapes.get(shape)) return [];
        const errors = validate();
        if (errors.length === 0) shapes.set(shape, true);
        return errors;
      }),
  };
}

/** The tokens, with a number for each different string. */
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
