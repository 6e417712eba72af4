import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, ClientOptions, Connection } from '@opensearch-project/opensearch';
import { parseJson, stringifyExactly } from '../../engine/schema/exactJson.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import { LONGEST_TIMER_MS } from '../../grammar/limits.js';
import { isDispensable, onDeadline } from '../deadlines.js';
import { Liveness } from '../Liveness.js';
import { serverUrls } from '../serverUrls.js';
import { inSpan, isTraced } from '../tracing.js';
import { type Dsl, failureOf, OpenSearchError } from './replies.js';

export interface ClusterOptions {
  /** Nodes of one cluster. Requests take turns among those that answer. */
  urls: readonly string[];
  username?: string;
  password?: string;
  /** Signs requests for Amazon OpenSearch Service, with the credentials that the AWS SDK finds. */
  aws?: { region: string };
  /** Certificates to trust, as PEM. */
  ca?: string;
  /** How long the cluster may show no life before `allowPartial` goes on without it. Default 2000. */
  failoverMs?: number;
}

export interface ClusterRequest {
  method: 'GET' | 'PUT' | 'POST' | 'DELETE';
  path: string;
  querystring?: Dsl;
  body?: Dsl;
  /** JSON Lines, for `_bulk`. */
  bulkBody?: string;
  /** It needs no real work, so a node that is slow to answer it is taken for frozen, and another is asked. */
  isQuick?: boolean;
}

const QUICK_MS = 5000;
const BACK_OFFS = 8;
const FIRST_BACK_OFF_MS = 50;

/** Waits longer on each attempt, and by a random share so that writers do not return together. False if spent. */
export async function backOff(attempt: number, deadline: Deadline): Promise<boolean> {
  const delay = FIRST_BACK_OFF_MS * 2 ** attempt * (0.5 + Math.random() / 2);
  if (attempt >= BACK_OFFS || delay >= deadline.remainingMs) return false;
  await sleep(delay, undefined, { signal: deadline.signal }).catch(() => deadline.check());
  return true;
}

/** The provider remembers its credentials, and renews them before they expire. */
async function signerFor(region: string): Promise<Pick<ClientOptions, 'Connection' | 'Transport'>> {
  const [{ AwsSigv4Signer }, { defaultProvider }] = await Promise.all([
    import('@opensearch-project/opensearch/aws-v3'),
    import('@aws-sdk/credential-provider-node'),
  ]);
  return AwsSigv4Signer({ region, service: 'es', getCredentials: defaultProvider() });
}

/** The official client, under our deadlines and with our errors. */
export class Cluster {
  readonly liveness: Liveness;
  readonly nodes: string[];
  private client: Promise<Client> | undefined;
  private closed = false;
  /** How to end each request that is under way. */
  private readonly stops = new Set<(reason: Error) => void>();

  constructor(
    /** Names the member in messages. */
    readonly member: string,
    private readonly options: ClusterOptions,
  ) {
    this.nodes = serverUrls(member, options.urls).map((url) => url.href);
    this.liveness = new Liveness((signal) => this.ping(signal), options.failoverMs);
  }

  /** The client tries another node after a broken connection or a 502 to 504, but leaves a 429 to us. */
  async request<Body>(request: ClusterRequest, deadline: Deadline): Promise<Body> {
    const client = await this.connected();
    const send = (): Promise<unknown> => this.send(client, request, deadline);
    for (let attempt = 0; ; attempt++) {
      try {
        const body = await (isTraced()
          ? inSpan(`${request.method} opensearch`, { kind: 'CLIENT', attributes: { 'url.path': request.path } }, send)
          : send());
        this.liveness.record('up');
        return body as Body;
      } catch (error) {
        const failure = failureOf(this.member, error);
        if (failure !== error && failure.code === 'SHARD_FAILED') this.liveness.record('failing');
        const mayPass = failure instanceof OpenSearchError && failure.mayPass;
        if (!mayPass || !(await backOff(attempt, deadline))) throw failure;
      }
    }
  }

  /** Throws if the cluster is known to be frozen, and the search can do without it. */
  passOverIfFrozen(deadline: Deadline): void {
    if (isDispensable(deadline) && this.liveness.state === 'frozen') throw this.frozenError();
  }

  /** Settles as `work` does, or rejects when the cluster freezes, if the search can do without it. */
  unlessFrozen<T>(deadline: Deadline, work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const unwatch = this.liveness.watch(() => isDispensable(deadline) && reject(this.frozenError()));
      work.then(resolve, reject).finally(unwatch);
    });
  }

  /** The client would wait for every open request, however long. */
  async close(): Promise<void> {
    this.closed = true;
    this.liveness.close();
    for (const stop of this.stops) stop(this.closedError());
    await (await this.client)?.close();
  }

  /** OpenSearch's own `timeout` does not cover a frozen node, and the client's does not cover a frozen reply. */
  private send(client: Client, { isQuick, ...request }: ClusterRequest, deadline: Deadline): Promise<unknown> {
    if (this.closed) throw this.closedError();
    deadline.check();
    this.passOverIfFrozen(deadline);
    // The client passes over a node that has timed out, so its own time must end before ours.
    const mayMoveOn = isQuick && this.nodes.length > 1;
    const timeoutMs = mayMoveOn ? Math.min(deadline.remainingMs / 3, QUICK_MS) : deadline.remainingMs * 0.99;
    const requestTimeout = Math.min(Math.ceil(timeoutMs), LONGEST_TIMER_MS);
    return new Promise((resolve, reject) => {
      const exchange = client.transport.request(request, { requestTimeout });
      const stop = (reason: Error) => {
        reject(reason);
        unwatch();
        exchange.abort();
      };
      const giveUp = () => isDispensable(deadline) && stop(this.frozenError());
      const watches = [onDeadline(deadline, stop), this.liveness.watch(giveUp)];
      const unwatch = () => {
        for (const end of watches) end();
        this.stops.delete(stop);
      };
      this.stops.add(stop);
      exchange.then((response) => resolve(response.body), reject).finally(unwatch);
    });
  }

  /** Asks every node, since the client would pick one, and one that is frozen does not speak for the rest. */
  private async ping(signal: AbortSignal): Promise<void> {
    const { connections } = (await this.connected()).connectionPool;
    const unanswered = new Set<{ abort(): void }>();
    const hangUp = () => {
      for (const request of unanswered) request.abort();
    };
    const ask = (node: Connection) =>
      new Promise((resolve, reject) => {
        const request = node.request({ method: 'HEAD', path: '/' }, (error, reply) => {
          unanswered.delete(request);
          return error ? reject(error) : resolve(reply?.resume());
        });
        unanswered.add(request);
      });
    signal.throwIfAborted();
    signal.addEventListener('abort', hangUp);
    await Promise.any(connections.map(ask)).finally(hangUp);
  }

  private connected(): Promise<Client> {
    this.client ??= this.connect();
    return this.client;
  }

  private frozenError(): CallaError {
    return new CallaError('SHARD_FAILED', `The OpenSearch member "${this.member}" has stopped answering.`);
  }

  private closedError(): CallaError {
    return new CallaError('CLOSED', `The OpenSearch member "${this.member}" has been closed.`);
  }

  private async connect(): Promise<Client> {
    const { Client, Serializer } = await import('@opensearch-project/opensearch');
    /** The client's own rounds 64-bit values, and refuses a field named `__proto__`. */
    class ExactSerializer extends Serializer {
      override serialize(value: unknown): string {
        return stringifyExactly(value);
      }
      override deserialize(json: string): unknown {
        return parseJson(json);
      }
    }
    const { username, password = '', ca, aws } = this.options;
    return new Client({
      ...(aws && (await signerFor(aws.region))),
      nodes: this.nodes,
      auth: username === undefined ? undefined : { username, password },
      ssl: ca === undefined ? undefined : { ca },
      maxRetries: this.nodes.length,
      Serializer: ExactSerializer,
    });
  }
}
