import { mapAsyncIterator } from '@graphql-tools/utils';
import { type ExecutionResult, GraphQLError } from 'graphql';
import { createYoga, type Plugin } from 'graphql-yoga';
import { isRecord } from '../../../grammar/Input.js';
import { toJson } from '../../../grammar/toJson.js';
import { coreSchema } from '../../graphql/coreSchema.js';
import type { Operations, Outcome, Params } from '../../graphql/Operations.js';
import { parseJsonBody } from '../BodyReader.js';
import type { Body, Reply } from '../Exchange.js';
import { HttpError } from '../HttpError.js';
import { type Call, JSON_TYPE, type Route } from '../Route.js';
import { replyOf } from '../respondOnFetch.js';
import { admitted, admittedWithBody, type Services } from '../Services.js';

const GRAPHQL_TYPE = 'application/graphql-response+json; charset=utf-8';

/** The `Accept` headers of common clients, each with the media type that Yoga would answer it in. */
const USUAL_ACCEPTS = new Map([
  ['*/*', JSON_TYPE],
  ['application/json', JSON_TYPE],
  ['application/json, text/plain, */*', JSON_TYPE],
  ['application/graphql-response+json', GRAPHQL_TYPE],
  ['application/graphql-response+json, application/json', GRAPHQL_TYPE],
  ['application/graphql-response+json,application/json;q=0.9', GRAPHQL_TYPE],
]);

interface YogaContext {
  call: Call;
  /** The body as we parsed it, with the integers past 2^53 that Yoga's parser would round. */
  parsed: unknown;
}

/**
 * GraphQL over HTTP. Yoga speaks the protocol: GET, media types, malformed requests and server-sent events. Its
 * request and response objects cost more than a search, so the usual well-formed POST is answered without it.
 */
export function graphqlRoute(services: Services, operations: Operations): Route {
  const yoga = createYoga<YogaContext>({
    schema: coreSchema,
    plugins: [runWith(operations)],
    fetchAPI: { Request, Response, ReadableStream, TextEncoder },
    maskedErrors: { maskError: (error) => (error instanceof GraphQLError ? error : services.monitor.disclose(error)) },
    maxRequestBodySize: false,
    cors: false,
    graphiql: false,
    landingPage: false,
    logging: false,
    multipart: false,
  });

  async function throughYoga(call: Call, body?: Body, parsed?: unknown): Promise<Reply> {
    const { incoming } = call;
    const headers = { accept: incoming.header('accept') ?? '*/*', 'content-type': 'application/json' };
    const request = new Request(`http://gateway${incoming.target}`, { method: body ? 'POST' : 'GET', headers, body });
    return replyOf(await yoga.fetch(request, { call, parsed }));
  }

  async function post(call: Call, body: Body): Promise<Reply> {
    const { incoming, session, record } = call;
    const params = parseJsonBody(body);
    const type = USUAL_ACCEPTS.get(incoming.header('accept') ?? '*/*');
    if (type === undefined || !isUsual(params) || operations.kindOf(params) === 'subscription') {
      return throughYoga(call, body, params);
    }
    record.query = params.query;
    const result = await operations.run(params, session, incoming.signal);
    const status = 'data' in result || type === JSON_TYPE ? 200 : 400;
    return { status, headers: { 'content-type': type }, body: toJson(result) };
  }

  return {
    name: 'graphql',
    path: /^\/graphql$/,
    methods: {
      GET: (call) => admitted(services, call, () => throughYoga(call)),
      async POST(call) {
        // No form can send this type, and no script of another site without asking first.
        if (!/^application\/json\b/i.test(call.incoming.header('content-type') ?? '')) {
          throw new HttpError(415, 'BAD_QUERY', 'A GraphQL request is JSON. Send "Content-Type: application/json".');
        }
        return admittedWithBody(services, call, (body) => post(call, body));
      },
    },
  };
}

function isUsual(params: unknown): params is Params {
  if (!isRecord(params)) return false;
  const { query, variables, operationName, extensions } = params;
  const areObjects = isRecord(variables ?? {}) && isRecord(extensions ?? {});
  return areObjects && typeof query === 'string' && typeof (operationName ?? '') === 'string';
}

/** Has Yoga hand each operation to `operations`, so that both ways in share one cache and one set of guards. */
function runWith(operations: Operations): Plugin<object, YogaContext> {
  async function run(params: unknown, request: Request, { session, incoming, record }: Call): Promise<Outcome> {
    // Yoga has checked the other parameters.
    if (!isUsual(params)) return refusal('"operationName" must be a string.', { status: 400 });
    const kind = operations.kindOf(params);
    if (kind === 'mutation' && request.method === 'GET') {
      return refusal('A mutation needs a POST request.', { status: 405, headers: { allow: 'POST' } });
    }
    if (kind === 'subscription' && !request.headers.get('accept')?.includes('text/event-stream')) {
      return refusal('A subscription is a stream. Send "Accept: text/event-stream".', { status: 406 });
    }
    record.query = params.query;
    const outcome = await operations.run(params, session, incoming.signal);
    return Symbol.asyncIterator in outcome ? mapAsyncIterator(outcome, forYoga) : forYoga(outcome);
  }
  return {
    onParams: ({ setParamsHandler, context: { call, parsed } }) =>
      setParamsHandler(({ params, request }) => run(parsed ?? params, request, call)),
  };
}

/** Yoga takes the status from `extensions.http`, which it does not send on. With `spec`, plain JSON keeps its 200. */
function forYoga(result: ExecutionResult): ExecutionResult & { stringify: typeof toJson } {
  if (!('data' in result))
    for (const { extensions } of result.errors ?? []) extensions.http = { spec: true, status: 400 };
  return { ...result, stringify: toJson };
}

function refusal(message: string, http: { status: number; headers?: Record<string, string> }): ExecutionResult {
  return { errors: [new GraphQLError(message, { extensions: { code: 'BAD_QUERY', http } })] };
}
