import { type DocumentNode, type ExecutionResult, GraphQLError, getOperationAST, Kind } from 'graphql';
import {
  type FetchAPI,
  isAsyncIterable,
  mapAsyncIterator,
  type Plugin,
  processRegularResult,
  type YogaInitialContext,
} from 'graphql-yoga';
import { parseJson } from '../../../engine/schema/exactJson.js';
import { isRecord } from '../../../grammar/Input.js';
import { answerToJson } from '../../../grammar/toJson.js';
import type { Config } from '../../config/Config.js';
import type { Caller } from '../../graphql/Context.js';
import type { GraphqlServer } from '../../graphql/createGraphqlServer.js';
import type { PersistedParams } from '../../graphql/plugins/persistedQueries.js';
import { parseJsonBody } from '../BodyReader.js';
import type { Body, Reply } from '../Exchange.js';
import { HttpError } from '../HttpError.js';
import { boundedEvent, isLarge, jsonStream } from '../jsonBody.js';
import type { RequestRecord } from '../Monitor.js';
import type { Call, Route } from '../Route.js';
import { replyOf } from '../respondOnFetch.js';
import type { Services } from '../Services.js';

/** Yoga's own classes are lighter, but their streams read ahead of a slow client. */
const UNBUFFERED = { Response, ReadableStream, TextEncoder } as FetchAPI;

export interface HttpCaller extends Caller {
  record: RequestRecord;
  body: Body | undefined;
  /** The body, parsed. */
  posted?: unknown;
  /** For a result that is too large for the one string in which Yoga would send it. */
  replaceBody(body: Reply['body']): void;
}

/** GraphQL over HTTP. Yoga speaks the protocol: GET, media types, malformed requests and server-sent events. */
export function graphqlRoute({ bodies }: Services, yoga: GraphqlServer): Route {
  const { fetchAPI, waitUntil } = yoga;
  // It takes several contexts as `fetch` does, which would also reject when the client hangs up.
  const handleRequest = yoga.handleRequest as (request: Request, ...contexts: object[]) => Response | Promise<Response>;

  async function answer({ incoming, session, record, memory }: Call, body?: Body): Promise<Reply> {
    const { target, headers, signal } = incoming;
    const method = body ? 'POST' : 'GET';
    const request = new fetchAPI.Request(`http://gateway${target}`, {
      method,
      headers: headers as Record<string, string>,
      body,
      signal,
    });
    let replacement: Reply['body'];
    const replaceBody = (large: Reply['body']): void => {
      replacement = large;
    };
    const caller: HttpCaller = { session, signal, isHttp: true, memory, record, body, replaceBody };
    // Yoga copies several contexts into one, but makes a lone one a prototype, which slows every read of it.
    const reply = await replyOf(await handleRequest(request, caller, { waitUntil }));
    if (replacement === undefined) return reply;
    delete reply.headers['content-length'];
    return { ...reply, body: replacement };
  }

  return {
    name: 'graphql',
    path: /^\/graphql$/,
    inCohorts: true,
    methods: {
      GET: answer,
      async POST(call) {
        // No form can send this type, and no script of another site without asking first.
        if (!/^application\/json\b/i.test(call.incoming.header('content-type') ?? '')) {
          throw new HttpError(415, 'BAD_QUERY', 'A GraphQL request is JSON. Send "Content-Type: application/json".');
        }
        return bodies.withBody(call.incoming, (body) => answer(call, body));
      },
    },
  };
}

/** Where the gateway's HTTP differs from Yoga's defaults, and what its log and metrics learn of an operation. */
export function useHttp(limits: Config['limits']): Plugin<HttpCaller, HttpCaller> {
  const asEvent = (result: unknown): string => answerToJson(boundedEvent(result, limits));

  return {
    // Yoga's parser would round the integers past 2^53, and let bad UTF-8 through.
    onRequest: ({ requestHandler, setRequestHandler }) =>
      setRequestHandler((request, caller) => {
        if (caller.body) caller.posted = parseJsonBody(caller.body);
        return requestHandler(request, caller);
      }),
    onRequestParse({ request, url, serverContext: { posted }, setRequestParser }) {
      if (request.method === 'GET') setRequestParser(() => paramsOf(url.searchParams));
      if (isRecord(posted)) setRequestParser(() => posted);
    },
    onParams({ params: { query, variables, operationName, extensions }, setParams, context }) {
      if (!context.isHttp) return;
      if (typeof (operationName ?? '') !== 'string')
        throw refusal('"operationName" must be a string.', { status: 400 });
      if (typeof query !== 'string') return;
      // Clients add parameters of their own, which Yoga would refuse.
      setParams({ query, variables, operationName, extensions });
      context.record.query = query;
    },
    onParse:
      () =>
      ({ result, context }) => {
        if (context.isHttp && !(result instanceof Error)) checkOperation(result, context);
      },
    onResultProcess({ result, setResult, resultProcessor, setResultProcessor, serverContext }) {
      if (Array.isArray(result)) return;
      const asBody = (whole: unknown): string => {
        if (!isLarge(whole)) return answerToJson(whole);
        serverContext.replaceBody(jsonStream(whole));
        return '';
      };
      if (!isAsyncIterable(result))
        return setResult(forHttp(result, resultProcessor === processRegularResult ? asBody : asEvent));
      setResult(mapAsyncIterator(result as AsyncIterable<ExecutionResult>, (event) => forHttp(event, asEvent)));
      if (resultProcessor)
        setResultProcessor((events, _, type) => resultProcessor(events, UNBUFFERED, type), 'text/event-stream');
    },
  };
}

function paramsOf(search: URLSearchParams): PersistedParams {
  const text = (name: string) => search.get(name) || undefined;
  const json = (name: string) => {
    try {
      return (parseJson(text(name) ?? 'null') ?? undefined) as Record<string, unknown> | undefined;
    } catch {
      throw refusal(`"${name}" must be JSON.`, { status: 400 });
    }
  };
  return {
    query: text('query'),
    documentId: text('documentId'),
    operationName: text('operationName'),
    variables: json('variables'),
    extensions: json('extensions'),
  };
}

function checkOperation(document: DocumentNode, { request, params: { operationName } }: YogaInitialContext): void {
  const kind = getOperationAST(document, operationName)?.operation;
  if (kind === undefined) {
    if (typeof operationName === 'string') throw refusal(`Unknown operation named "${operationName}".`);
    const hasAny = document.definitions.some((definition) => definition.kind === Kind.OPERATION_DEFINITION);
    throw refusal(
      hasAny ? 'Must provide operation name if query contains multiple operations.' : 'Must provide an operation.',
    );
  }
  if (kind === 'mutation' && request.method === 'GET') {
    throw refusal('A mutation needs a POST request.', { status: 405, headers: { allow: 'POST' } });
  }
  if (kind === 'subscription' && !request.headers.get('accept')?.includes('text/event-stream')) {
    throw refusal('A subscription is a stream. Send "Accept: text/event-stream".', { status: 406 });
  }
}

/** Yoga takes the status from `extensions.http`, which it does not send on. With `spec`, plain JSON keeps its 200. */
function forHttp<Result extends ExecutionResult>(result: Result, stringify: (result: unknown) => string): Result {
  if (!('data' in result))
    for (const { extensions } of result.errors ?? []) extensions.http ??= { spec: true, status: 400 };
  return Object.assign({}, result, { stringify });
}

function refusal(message: string, http?: { status: number; headers?: Record<string, string> }): GraphQLError {
  return new GraphQLError(message, { extensions: { code: 'BAD_QUERY', http } });
}
