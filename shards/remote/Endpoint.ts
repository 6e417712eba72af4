import { Meter } from '../../engine/memory/Meter.js';
import { SearchMemory } from '../../engine/memory/SearchMemory.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { runInSlices } from '../../engine/search/runInSlices.js';
import { CallaError, type ErrorCode } from '../../grammar/CallaError.js';
import { LONGEST_TIMER_MS } from '../../grammar/limits.js';
import type { Credentials } from '../../store/copies/GatewayClient.js';
import { onDeadline } from '../deadlines.js';
import { WrongGuess } from '../Guesses.js';
import { Liveness } from '../Liveness.js';
import { inSpan, isTraced, traceHeaders } from '../tracing.js';
import { Connections } from './Connections.js';
import { EndpointFault, frozenFault } from './EndpointFault.js';
import { type Calls, PROTOCOL_VERSION, type Reply, type Results, type Step } from './protocol.js';
import { parseReply } from './replyJson.js';

/** How long a call may take. With `patienceMs`, it is given up when the gateway shows no life for that long. */
export interface Wait {
  deadline: Deadline;
  patienceMs?: number;
}

/** These are about the request, so every endpoint would say the same. */
const ABOUT_THE_REQUEST: ReadonlySet<ErrorCode> = new Set([
  'BAD_QUERY',
  'BAD_CURSOR',
  'LIMIT',
  'UNSUPPORTED',
  'EMBEDDER_FAILED',
  'TIMEOUT',
]);

/** One gateway, and the open connections to it. */
export class Endpoint {
  /** Names it in messages. */
  readonly origin: string;
  /** Pins to give back with the next call. */
  readonly releases: string[] = [];
  readonly liveness: Liveness;
  private readonly connections: Connections;

  constructor(base: URL, credentials: Credentials, failoverMs?: number) {
    this.liveness = new Liveness((signal) => this.ping(signal), failoverMs);
    this.origin = base.origin;
    this.connections = new Connections(base, credentials);
  }

  /** Throws an `EndpointFault`, or a `CallaError` if asking elsewhere would not help. */
  call<S extends Step>(step: S, call: Calls[S], wait: Wait): Promise<Results[S]> {
    if (step === 'ping') return this.exchange(step, call, wait);
    const send = (): Promise<Results[S]> => this.exchange(step, call, wait, traceHeaders());
    if (!isTraced()) return send();
    return inSpan(
      'POST shard',
      { kind: 'CLIENT', attributes: { 'url.full': this.connections.url.href, 'calla.step': step } },
      send,
    );
  }

  close(): Promise<void> {
    this.liveness.close();
    return this.connections.close();
  }

  private async exchange<S extends Step>(
    step: S,
    call: Calls[S],
    { deadline, patienceMs }: Wait,
    trace?: Record<string, string>,
  ): Promise<Results[S]> {
    deadline.check();
    const timeoutMs = Math.min(Math.ceil(deadline.remainingMs), LONGEST_TIMER_MS);
    const release = this.releases.length > 0 ? this.releases.splice(0) : undefined;
    // What a pin tells is kept with the member, and belongs to no request.
    const memory = step === 'pin' ? new SearchMemory() : deadline.memory;
    const received = new Meter(memory, 'answer');
    const exchange = this.connections.post(
      JSON.stringify({ version: PROTOCOL_VERSION, step, timeoutMs, release, ...call }),
      (bytes) => received.add(bytes),
      trace,
    );
    const giveUp = patienceMs === undefined ? undefined : () => exchange.abort(frozenFault());
    const stops = [onDeadline(deadline, exchange.abort), this.liveness.watch(giveUp, patienceMs)];
    try {
      const { status, chunks } = await exchange.response.finally(() => {
        for (const stop of stops) stop();
      });
      const parsed = new Meter(memory, 'answer', step === 'fetch' || step === 'documents');
      const reply = await runInSlices(parseReply(Buffer.concat(chunks.splice(0)), parsed), deadline);
      return resultOf(status, reply) as Results[S];
    } finally {
      received.clear();
    }
  }

  private ping(signal: AbortSignal): Promise<unknown> {
    const timeoutMs = Math.ceil(this.liveness.failoverMs);
    const { response, abort } = this.connections.post(
      JSON.stringify({ version: PROTOCOL_VERSION, step: 'ping', timeoutMs }),
    );
    signal.addEventListener('abort', () => abort(frozenFault()));
    return response;
  }
}

function resultOf(status: number, reply: Reply | undefined): unknown {
  if (reply === undefined) throw new EndpointFault(describeStatus(status));
  if (reply.version !== PROTOCOL_VERSION) {
    throw new EndpointFault(
      `it speaks version ${reply.version} of the shard protocol, and this gateway ${PROTOCOL_VERSION}. Upgrade the older`,
    );
  }
  if ('result' in reply) return reply.result;
  if (reply.reason === 'changed') throw new WrongGuess();
  if (ABOUT_THE_REQUEST.has(reply.error.code)) throw CallaError.fromJSON(reply.error);
  throw new EndpointFault(reply.error.message.replace(/\.$/, ''), reply.reason);
}

function describeStatus(status: number): string {
  if (status === 401 || status === 403)
    return `it refused the call (HTTP ${status}). Check the member's key and address`;
  if (status === 429 || status === 503) return `it is too busy (HTTP ${status})`;
  return `its answer (HTTP ${status}) is not that of a Calla gateway. Check the address`;
}
