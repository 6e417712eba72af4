import { type ExecutionArgs, type GraphQLSchema, getOperationAST, Kind } from 'graphql';
import { isAsyncIterable, type Plugin } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';
import { toJson } from '../../../grammar/toJson.js';
import { isLarge, jsonStream } from '../jsonBody.js';
import type { HttpCaller } from './graphqlRoute.js';

const KEPT_BYTES = 128 << 20;

/**
 * Describing thousands of typed roots takes seconds, and the answer follows from the schema alone, so a large one is
 * kept as it was sent. Other plugins would see an empty result, so this is for a gateway that has none.
 */
export function useKeptIntrospection(): Plugin<HttpCaller> {
  const ids = new WeakMap<GraphQLSchema, string>();
  const kept = new LRUCache<string, Buffer<ArrayBuffer>>({
    maxSize: KEPT_BYTES,
    sizeCalculation: (body, key) => body.length + key.length,
  });
  return {
    onExecute({ args, context, setResultAndStopExecution }) {
      if (!context.isHttp || !onlyIntrospects(args)) return;
      if (/event-stream|multipart/.test(context.request.headers.get('accept') ?? '')) return;
      const id = ids.get(args.schema) ?? crypto.randomUUID();
      ids.set(args.schema, id);
      const key = toJson([id, context.params.query, args.operationName, args.variableValues]);
      const known = kept.get(key);
      if (known !== undefined) {
        context.replaceBody(known);
        return setResultAndStopExecution({ data: {} });
      }
      return {
        async onExecuteDone({ result, setResult }) {
          if (isAsyncIterable(result) || result.errors || !isLarge(result)) return;
          const chunks: Uint8Array[] = [];
          for await (const chunk of jsonStream(result)) chunks.push(chunk);
          const body = Buffer.concat(chunks);
          kept.set(key, body);
          context.replaceBody(body);
          setResult({ data: {} });
        },
      };
    },
  };
}

function onlyIntrospects({ document, operationName }: ExecutionArgs): boolean {
  const selections = getOperationAST(document, operationName)?.selectionSet.selections;
  return selections?.length === 1 && selections[0].kind === Kind.FIELD && selections[0].name.value === '__schema';
}
