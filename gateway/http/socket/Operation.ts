import type { ExecutionResult } from 'graphql';
import type { SubscribePayload } from 'graphql-ws';
import { RequestMemory } from '../../../engine/memory/RequestMemory.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { inSpan } from '../../../shards/tracing.js';
import type { Session } from '../../access/Session.js';
import type { Caller } from '../../graphql/Context.js';
import type { GraphqlServer } from '../../graphql/createGraphqlServer.js';
import { disclosed } from '../../graphql/plugins/useDisclosure.js';
import { statusOf } from '../HttpError.js';
import type { Router } from '../Router.js';
import type { Services } from '../Services.js';

export interface SocketServices extends Services {
  router: Router;
  yoga: GraphqlServer;
}

/** Who is at the other end of a socket. */
export interface Peer {
  session: Session;
  /** Those of the upgrade, with the `authorization` that counts, since plugins tell callers apart by it. */
  headers: Record<string, string>;
  /** Why it may start nothing more. */
  refusal?: CallaError;
}

export type Outcome = ExecutionResult | AsyncIterable<ExecutionResult>;

/** A query, mutation or subscription that came by a socket. It is one request to Yoga, the queue and the log. */
export class Operation {
  private readonly hangUp = new AbortController();
  private readonly memory: RequestMemory;
  private onAnswered = (): void => {};
  /** Resolves when it has its result, or its stream of them. */
  readonly answered = new Promise<void>((resolve) => {
    this.onAnswered = resolve;
  });

  constructor(
    private readonly services: SocketServices,
    readonly id: string,
  ) {
    this.memory = new RequestMemory(services.config.limits.requestMemory);
  }

  /** Never rejects. */
  async run({ query, variables, operationName, extensions }: SubscribePayload, peer: Peer): Promise<Outcome> {
    const { yoga, monitor } = this.services;
    const { session, headers, refusal } = peer;
    const { signal } = this.hangUp;
    const started = performance.now();
    let status = 200;
    try {
      if (refusal) throw refusal;
      session.grant.requireUnexpired();
      const caller: Caller = { session, signal, isHttp: false, memory: this.memory };
      const params = {
        query,
        variables: variables ?? undefined,
        operationName: operationName ?? undefined,
        extensions: extensions ?? undefined,
      };
      const request = new yoga.fetchAPI.Request('http://gateway/graphql', { method: 'POST', headers, signal });
      const span = { kind: 'SERVER', headers, attributes: { 'calla.key': session.grant.terms.key?.name } } as const;
      const outcome = await inSpan('socket graphql', span, async () =>
        yoga.getResultForParams({ params, request }, caller),
      );
      return (outcome ?? {}) as Outcome;
    } catch (error) {
      status = error instanceof CallaError ? statusOf(error) : 400;
      return { errors: [disclosed(error, (cause) => monitor.disclose(cause))] };
    } finally {
      const record = { route: 'socket', key: session.grant.terms.key?.name, query };
      monitor.finished(record, status, performance.now() - started);
      this.onAnswered();
    }
  }

  cancel(): void {
    this.hangUp.abort();
  }

  /** Its last message has been written, or never will be. */
  end(): void {
    this.cancel();
    this.memory.close();
  }
}
