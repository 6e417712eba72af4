import { RequestMemory } from '../../engine/memory/RequestMemory.js';
import { CallaError } from '../../grammar/CallaError.js';
import { openTelemetry } from '../../shards/openTelemetry.js';
import { joinCohort } from '../../shards/threads/cohort.js';
import { traffic } from '../../shards/threads/traffic.js';
import { Keyring } from '../access/Keyring.js';
import { MisfitLog } from '../access/MisfitLog.js';
import { needsKey } from '../config/Config.js';
import { consoleAsset } from '../console/consoleAsset.js';
import { graphqlErrorOf } from '../graphql/plugins/useDisclosure.js';
import { bulkFailure, GREETING, wantsGreeting } from './bulk/bulkAnswers.js';
import type { Incoming, Reply } from './Exchange.js';
import { graphiqlPage } from './graphiqlPage.js';
import { gatewayStopping, HttpError, headersOf, statusOf } from './HttpError.js';
import { inRequestSpan } from './inRequestSpan.js';
import type { RequestRecord } from './Monitor.js';
import { OriginPolicy } from './OriginPolicy.js';
import { jsonReply, type Route } from './Route.js';
import type { Services } from './Services.js';

/** Takes each request past the checks on its host, origin and key to its route, and turns failures into replies. */
export class Router {
  readonly keyring: Keyring;
  private readonly origins: OriginPolicy;
  private inFlight = 0;
  /** Set once it is draining. */
  private onDrained: (() => void) | undefined;

  constructor(
    private readonly services: Services,
    private readonly routes: readonly Route[],
  ) {
    this.keyring = new Keyring(services.catalog, new MisfitLog(services.monitor.log));
    this.origins = new OriginPolicy(services.config);
  }

  /** Whether a request is for the gateway, when it shares a server. */
  owns(target: string): boolean {
    const path = pathOf(target);
    return path === '/health' || this.routes.some((route) => route.path.test(path)) || this.pageAt(path) !== undefined;
  }

  /** Never rejects. */
  readonly respond = (incoming: Incoming): Promise<Reply> => {
    const record: RequestRecord = { route: 'other' };
    if (openTelemetry() === undefined || pathOf(incoming.target) === '/health') return this.answer(incoming, record);
    return inRequestSpan(incoming, record, () => this.answer(incoming, record));
  };

  private async answer(incoming: Incoming, record: RequestRecord): Promise<Reply> {
    const { monitor } = this.services;
    const started = performance.now();
    let reply: Reply;
    this.inFlight++;
    try {
      reply = await this.route(incoming, record);
    } catch (error) {
      reply = failure(monitor.disclose(error), record);
    }
    reply.headers['x-content-type-options'] = 'nosniff';
    if (this.onDrained) reply.headers.connection = 'close';
    this.origins.addCorsHeaders(incoming, reply.headers);
    monitor.finished(record, reply.status, performance.now() - started);
    if (--this.inFlight === 0) this.onDrained?.();
    return reply;
  }

  /** Throws unless a request may become a WebSocket. Its key comes later. */
  checkUpgrade(incoming: Incoming): void {
    if (this.onDrained) throw gatewayStopping();
    this.origins.checkHost(incoming);
    this.origins.requireOwnSite(incoming);
  }

  /** Refuses new requests, and resolves when those in flight have been answered. */
  drain(): Promise<void> {
    return new Promise((resolve) => {
      this.onDrained = resolve;
      if (this.inFlight === 0) resolve();
    });
  }

  private async route(incoming: Incoming, record: RequestRecord): Promise<Reply> {
    const path = pathOf(incoming.target);
    const method = incoming.method === 'HEAD' ? 'GET' : incoming.method;
    const { config } = this.services;
    if (this.onDrained) throw gatewayStopping();
    if (path === '/health') {
      record.route = 'health';
      return jsonReply({ status: 'ok' });
    }
    const route = this.routes.find((each) => each.path.test(path));
    record.route = route?.name ?? 'other';
    this.origins.checkHost(incoming);
    this.origins.checkOrigin(incoming);
    if (method === 'OPTIONS') return { status: 204, headers: {} };

    if (path === '/' && method === 'GET' && wantsGreeting(incoming)) return jsonReply(GREETING);
    if (route === undefined) return (method === 'GET' && this.pageAt(path)) || notFound(path);
    if (
      method === 'GET' &&
      route.name === 'graphql' &&
      config.graphiql &&
      incoming.header('accept')?.includes('text/html')
    ) {
      return graphiqlPage(needsKey(config));
    }
    if (route.inCohorts && traffic.wasCrowded) await joinCohort();
    const session = await this.keyring.authenticate(incoming.header('authorization'));
    if (session.grant.terms.key?.trustedOnly && route.name !== 'graphql') {
      throw new CallaError('FORBIDDEN', 'This key may run only trusted documents. Send the id of one to /graphql.');
    }
    const handle = route.methods[method];
    if (handle === undefined) {
      const allow = Object.keys(route.methods).join(', ');
      throw new HttpError(405, 'UNSUPPORTED', `This address does not take ${method}. Use ${allow}.`, { allow });
    }
    const parts = route.path.exec(path)?.slice(1).map(decodePart) ?? [];
    record.key = session.grant.terms.key?.name;
    record.index = parts[0];
    const memory = new RequestMemory(config.limits.requestMemory);
    let reply: Reply | undefined;
    try {
      reply = await handle({ incoming, session, parts, record, memory });
      return reply;
    } finally {
      if (reply?.body instanceof ReadableStream && memory.bytes > 0)
        reply.body = untilRead(reply.body, () => memory.close());
      else memory.close();
    }
  }

  /** The console's files hold no data, so they need no key. */
  private pageAt(path: string): Reply | undefined {
    const asset = this.services.config.console ? consoleAsset(path) : undefined;
    return asset && { status: 200, ...asset };
  }
}

/** Calls `onEnd` once the stream has been read, given up or broken. */
function untilRead(body: ReadableStream<Uint8Array>, onEnd: () => void): ReadableStream<Uint8Array> {
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>();
  body.pipeTo(writable).then(onEnd, onEnd);
  return readable;
}

function pathOf(target: string): string {
  const end = target.indexOf('?');
  return end < 0 ? target : target.slice(0, end);
}

function decodePart(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch (cause) {
    throw new CallaError('BAD_NAME', 'The path has a "%" that starts no valid escape. Write it as %25.', { cause });
  }
}

function notFound(path: string): never {
  throw new CallaError(
    'NOT_FOUND',
    `Nothing is served at ${JSON.stringify(path)}. Try /graphql or /indexes/NAME/search.`,
  );
}

function failure(error: CallaError, { route }: RequestRecord): Reply {
  const plain = route === 'bulk' ? bulkFailure(error) : { error };
  const body = route === 'graphql' ? { errors: [graphqlErrorOf(error)] } : plain;
  const reply = jsonReply(body, statusOf(error));
  Object.assign(reply.headers, headersOf(error));
  return reply;
}
