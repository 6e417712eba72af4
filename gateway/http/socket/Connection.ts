import type { IncomingMessage } from 'node:http';
import { type ExecutionArgs, type GraphQLError, type GraphQLFormattedError, parse } from 'graphql';
import { CloseCode, type Message, MessageType, makeServer, type SubscribePayload, validateMessage } from 'graphql-ws';
import { isAsyncIterable } from 'graphql-yoga';
import type { WebSocket } from 'ws';
import { CallaError } from '../../../grammar/CallaError.js';
import { LONGEST_TIMER_MS } from '../../../grammar/limits.js';
import { spellNumbers } from '../../../grammar/toJson.js';
import { tokenExpired } from '../../access/Grant.js';
import { coreSchema } from '../../graphql/coreSchema.js';
import { parseJsonBody } from '../BodyReader.js';
import type { Body } from '../Exchange.js';
import { gatewayStopping } from '../HttpError.js';
import { boundedEvent } from '../jsonBody.js';
import { Operation, type Outcome, type Peer, type SocketServices } from './Operation.js';
import { TRY_AGAIN_LATER, Wire } from './Wire.js';

const GOING_AWAY = 1001;

/** Yoga has run the real document. This one only leads graphql-ws to `execute`, which hands it the outcome. */
const STAND_IN = { schema: coreSchema, document: parse('{ __typename }') };

/** One client's socket. graphql-ws speaks the protocol, and Yoga runs each operation. */
export class Connection {
  readonly closed: Promise<void>;
  private readonly wire: Wire;
  private readonly operations = new Map<SubscribePayload, Operation>();
  private deliver: (message: Message) => Promise<void> = async () => {};
  private peer: Peer | undefined;
  private expiry: NodeJS.Timeout | undefined;
  /** Set once it is to close after its last operation. */
  private closeWhenIdle: (() => void) | undefined;

  constructor(
    private readonly services: SocketServices,
    private readonly socket: WebSocket,
    private readonly request: IncomingMessage,
    /** Throws unless this holder may have one more socket. */
    private readonly requireShare: (holder: string) => void,
  ) {
    const { limits } = services.config;
    this.wire = new Wire(socket, request.socket, services.bodies, (body) => void this.receive(body));
    const onClose = makeServer({
      onConnect: ({ connectionParams }) => this.authenticate(connectionParams),
      onSubscribe: (_, __, payload) => this.start(payload),
      execute: ({ rootValue }) => rootValue as Outcome,
      onNext: (_, __, ___, ____, result) => boundedEvent({ ...result, errors: result.errors?.map(shown) }, limits),
      onError: (_, __, ___, errors) => errors.map(shown),
      jsonMessageReplacer: spellNumbers,
    }).opened(
      {
        protocol: socket.protocol,
        send: (text) => this.wire.send(text),
        close: (code, reason) => this.wire.close(code, reason),
        // It takes a parsed message too. Its own parser would round the integers past 2^53.
        onMessage: (deliver) => {
          this.deliver = deliver as (message: unknown) => Promise<void>;
        },
      },
      undefined,
    );
    this.closed = new Promise((resolve) => {
      socket.once('close', (code, reason) => {
        clearTimeout(this.expiry);
        for (const operation of this.operations.values()) operation.cancel();
        resolve(onClose(code, String(reason)).catch((error) => this.fail(error)));
      });
    });
  }

  /** Undefined until it has shown a key. */
  get holder(): string | undefined {
    return this.peer?.session.grant.holder;
  }

  drain(): Promise<void> {
    this.retire(GOING_AWAY, gatewayStopping());
    return this.closed;
  }

  terminate(): void {
    this.socket.terminate();
  }

  /** A browser cannot give a WebSocket headers, so the key comes in its first message. Other clients may do either. */
  private async authenticate(params: Readonly<Record<string, unknown>> = {}): Promise<boolean> {
    const { router, monitor } = this.services;
    const given = params.authorization ?? params.Authorization ?? this.request.headers.authorization;
    const text = typeof given === 'string' && /^[ -~]+$/.test(given) ? given : undefined;
    const authorization = text === undefined || text.includes(' ') ? text : `Bearer ${text}`;
    try {
      const session = await router.keyring.authenticate(authorization).catch((error) => {
        if (authorization !== undefined) throw error;
        throw new CallaError('UNAUTHENTICATED', 'This gateway needs a key. Give "authorization" in connectionParams.');
      });
      if (this.socket.readyState !== this.socket.OPEN) return false;
      if (session.grant.holder !== undefined) this.requireShare(session.grant.holder);
      const headers = { ...this.request.headers, ...(authorization && { authorization }) } as Peer['headers'];
      this.peer = { session, headers };
      this.wire.trust();
      // On this code a client connects again, and asks its application for a new token.
      const left = (session.grant.terms.expiresAt ?? Infinity) - Date.now();
      if (left < LONGEST_TIMER_MS)
        this.expiry = setTimeout(() => this.retire(CloseCode.Forbidden, tokenExpired()), left);
      const stop = session.grant.terms.revocation?.listen((reason) => this.retire(CloseCode.Forbidden, reason));
      void this.closed.then(stop);
      return true;
    } catch (cause) {
      const { code, message } = monitor.disclose(cause);
      this.wire.close(code === 'BUSY' ? TRY_AGAIN_LATER : CloseCode.Forbidden, message);
      return false;
    }
  }

  /** A message is a request's body, with the same limits. One that breaks them has no id yet by which to refuse it. */
  private async receive(body: Body): Promise<void> {
    const { bodies, monitor } = this.services;
    try {
      await bodies.withBytes(body, () => this.dispatch(validateMessage(parseJsonBody(body))));
    } catch (cause) {
      const error = cause instanceof CallaError ? cause : new CallaError('BAD_QUERY', (cause as Error).message);
      monitor.disclose(error);
      if (error.code === 'BAD_QUERY') this.wire.close(CloseCode.BadRequest, error.message);
      else this.wire.refuse(error);
    }
  }

  /** Resolves when the message has been acted on, which for a subscription is long before its end. */
  private dispatch(message: Message): Promise<void> {
    const deliver = (): Promise<void> => this.deliver(message).catch((error) => this.fail(error));
    if (message.type === MessageType.Complete) {
      for (const operation of this.operations.values()) if (operation.id === message.id) operation.cancel();
    }
    if (message.type !== MessageType.Subscribe) return deliver();
    const operation = new Operation(this.services, message.id);
    this.operations.set(message.payload, operation);
    const ended = deliver().then(() => {
      operation.end();
      this.operations.delete(message.payload);
      if (this.operations.size === 0) this.closeWhenIdle?.();
    });
    return Promise.race([operation.answered, ended]);
  }

  /** graphql-ws starts nothing before `authenticate` has agreed. */
  private async start(payload: SubscribePayload): Promise<ExecutionArgs | readonly GraphQLError[]> {
    const outcome = await (this.operations.get(payload) as Operation).run(payload, this.peer as Peer);
    const neverRan = !isAsyncIterable(outcome) && !('data' in outcome) && outcome.errors?.length;
    return (neverRan && outcome.errors) || { ...STAND_IN, rootValue: outcome };
  }

  /** Lets what is under way finish. Subscriptions end for the same reason, each with an event that says so. */
  private retire(code: number, reason: CallaError): void {
    if (this.peer) this.peer.refusal = reason;
    this.closeWhenIdle = () => this.wire.close(code, reason.message);
    if (this.operations.size === 0) this.closeWhenIdle();
  }

  private fail(error: unknown): void {
    this.wire.close(CloseCode.InternalServerError, this.services.monitor.disclose(error).message);
  }
}

/** Without what Yoga keeps in an error for HTTP. */
function shown(error: GraphQLError): GraphQLFormattedError {
  const { http, ...extensions } = error.extensions ?? {};
  return { message: error.message, locations: error.locations, path: error.path, extensions };
}
