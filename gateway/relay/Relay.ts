import { setTimeout as sleep } from 'node:timers/promises';
import { CallaError } from '../../grammar/CallaError.js';
import { DEFAULT_FAILOVER_MS } from '../../shards/Liveness.js';
import { MAX_HOPS } from '../../shards/remote/trail.js';
import { serverUrls } from '../../shards/serverUrls.js';
import { type Ask, GatewayClient } from '../../store/copies/GatewayClient.js';
import { hasCode } from '../../store/directory/Directory.js';
import type { Narrowing } from '../access/Grant.js';
import type { RemoteConfig } from '../config/Config.js';
import { encodeNarrowing, NARROWING_HEADER, type RelayCall, type Status } from './protocol.js';

/** A write may wait for its turn, an embedder or a long load, and shows no life meanwhile. */
export const WRITE_PATIENCE_MS = 600_000;
/** How long what a gateway said of itself is believed. */
const SHARED_PROBE_MS = 1000;
/** To give up on a write leaves it in doubt, so its gateway gets this many times `failoverMs` to show life. */
const WRITE_LENIENCE = 5;

/** What one gateway said of a member when it was asked just now. */
export interface Probe extends Omit<Status, 'refusal'> {
  client: GatewayClient;
  /** Undefined if it did not answer. */
  latencyMs?: number;
  /** Undefined if it takes writes. */
  refusal?: CallaError;
}

const takesWrites = ({ refusal }: Probe): boolean => refusal === undefined;

export const isFrozen = ({ refusal }: Probe): boolean => hasCode(refusal?.cause, 'ETIMEDOUT');

/** Passes writes and subscriptions on to the gateways of one remote member. */
export class Relay {
  /** Stands for this member in a chain of gateways. */
  private readonly id = crypto.randomUUID();
  private readonly clients: GatewayClient[];
  private probed: { at: number; probes: Promise<Probe[]> } | undefined;
  private leader: { at: number; client: GatewayClient } | undefined;
  /** Those that let their last probe go unanswered. */
  private readonly frozen = new Set<GatewayClient>();

  constructor(
    readonly name: string,
    private readonly config: RemoteConfig,
  ) {
    const urls = serverUrls(name, config.urls);
    const labelOf = (at: number): string => `${urls.length > 1 ? `Gateway ${at + 1}` : 'The gateway'} of "${name}"`;
    this.clients = urls.map((url, at) => new GatewayClient(url, config, labelOf(at)));
  }

  /** Sends a write to the one gateway that takes them, and never twice if it may have been applied. */
  async write<T>(call: RelayCall, narrowing: Narrowing, ask: Ask, parameters = ''): Promise<T> {
    // A stream cannot be sent again, so its leader is looked for anew.
    const known = typeof ask.body === 'string' ? this.knownLeader : undefined;
    const leader = known ?? (await this.findLeader(narrowing));
    const send = (client: GatewayClient): Promise<T> => this.send(client, call, narrowing, ask, parameters);
    try {
      return await send(leader);
    } catch (error) {
      if (known === undefined || !wasTurnedAway(error)) throw error;
      const next = await this.findLeader(narrowing);
      // A batch that spans days is refused part way by a gateway that follows only some of them.
      if (next === known) throw error;
      return send(next);
    }
  }

  /** Opens a stream at the first gateway that can. */
  async stream(call: RelayCall, narrowing: Narrowing, ask: Ask): Promise<AsyncIterable<Buffer>> {
    const asked = this.asking(narrowing, { answerMs: this.failoverMs, ...ask });
    const failures: CallaError[] = [];
    for (const client of this.clients) {
      try {
        return await client.stream(this.pathOf(call), asked);
      } catch (error) {
        if (!(error instanceof CallaError) || ['BAD_QUERY', 'LIMIT'].includes(error.code)) throw error;
        failures.push(error);
      }
    }
    throw this.failureOf(failures);
  }

  /** Anyone who sees the member may ask how it is doing, so those who ask within a second share an answer. */
  recentProbes(): Promise<Probe[]> {
    const now = performance.now();
    if (this.probed === undefined || now - this.probed.at > SHARED_PROBE_MS) {
      this.probed = { at: now, probes: Promise.all(this.probeEach({ role: 'admin', via: [] })) };
    }
    return this.probed.probes;
  }

  close(): void {
    for (const client of this.clients) client.close();
  }

  private get failoverMs(): number {
    return this.config.failoverMs ?? DEFAULT_FAILOVER_MS;
  }

  /** Where there is a choice, another gateway may have been promoted at any time. */
  private get knownLeader(): GatewayClient | undefined {
    const { leader, clients } = this;
    const isTrusted = leader && (clients.length === 1 || performance.now() - leader.at < SHARED_PROBE_MS);
    return isTrusted ? leader.client : undefined;
  }

  private async send<T>(
    client: GatewayClient,
    call: RelayCall,
    narrowing: Narrowing,
    ask: Ask,
    parameters: string,
  ): Promise<T> {
    const [done, froze] = [new AbortController(), new AbortController()];
    const signal = ask.signal ? AbortSignal.any([ask.signal, froze.signal]) : froze.signal;
    const asked = this.asking(narrowing, { ...ask, patienceMs: WRITE_PATIENCE_MS, signal });
    this.freezing(client, narrowing, done.signal).then(
      (reason) => froze.abort(reason),
      () => {},
    );
    try {
      return await client.json<T>(this.pathOf(call) + parameters, asked);
    } catch (thrown) {
      const error: unknown = froze.signal.reason ?? thrown;
      if (!(error instanceof CallaError)) throw error;
      if (wasTurnedAway(error) || error.code === 'SHARD_FAILED') this.leader = undefined;
      if (wasTurnedAway(error) || error.code !== 'SHARD_FAILED' || call === 'schema') throw this.ours(error);
      throw new CallaError(error.code, `${error.message} The write may or may not have been made.`, { cause: error });
    } finally {
      done.abort();
    }
  }

  /** Probes a gateway beside a call, and resolves with the failure once it shows no life. Rejects at `signal`. */
  private async freezing(client: GatewayClient, narrowing: Narrowing, signal: AbortSignal): Promise<unknown> {
    const ask = this.asking(narrowing, { patienceMs: WRITE_LENIENCE * this.failoverMs });
    for (;;) {
      await sleep(this.failoverMs, undefined, { signal });
      const probe = await this.probe(client, ask);
      if (isFrozen(probe)) return probe.refusal;
    }
  }

  private probeEach(narrowing: Narrowing): Promise<Probe>[] {
    const ask = this.asking(narrowing, { patienceMs: this.failoverMs });
    return this.clients.map((client) => this.probe(client, ask));
  }

  private async probe(client: GatewayClient, ask: Ask): Promise<Probe> {
    const started = performance.now();
    const probe = await client.json<Status>(this.pathOf('status'), ask).then(
      ({ lagMs, refusal }): Probe => {
        const latencyMs = performance.now() - started;
        return { client, latencyMs, lagMs, refusal: refusal && client.errorOf(refusal) };
      },
      (error): Probe => {
        if (!(error instanceof CallaError)) throw error;
        // A gateway that is too old to be asked this still serves searches.
        const latencyMs = error.code === 'UNSUPPORTED' ? performance.now() - started : undefined;
        return { client, latencyMs, refusal: error };
      },
    );
    if (isFrozen(probe)) this.frozen.add(client);
    else this.frozen.delete(client);
    return probe;
  }

  private async findLeader(narrowing: Narrowing): Promise<GatewayClient> {
    const asked = this.probeEach(narrowing);
    // A frozen gateway is waited for only if no other will do, or it would hold up a write every second.
    const lively = await Promise.all(asked.filter((_, at) => !this.frozen.has(this.clients[at])));
    const probes = lively.some(takesWrites) ? lively : await Promise.all(asked);
    const leaders = probes.filter(takesWrites).map(({ client }) => client);
    this.leader = leaders.length === 1 ? { at: performance.now(), client: leaders[0] } : undefined;
    if (this.leader !== undefined) return this.leader.client;
    if (leaders.length === 0) throw this.failureOf(probes.flatMap(({ refusal }) => refusal ?? []));
    const numbers = leaders.map((client) => this.clients.indexOf(client) + 1);
    // It passes once the failover is finished, so a shipper is to keep its documents and try again.
    throw new CallaError(
      'SHARD_FAILED',
      `"${this.name}" takes writes at its gateways ${numbers.join(' and ')}, and a write to one would ` +
        'part it from the others. Make all but one of them followers.',
    );
  }

  /** While a gateway is down, that is what a client should hear, since it may pass. */
  private failureOf(failures: readonly CallaError[]): CallaError {
    const codes = failures.map((failure) => this.ours(failure).code);
    const code = codes.includes('SHARD_FAILED') ? 'SHARD_FAILED' : codes[0];
    const causes = failures.map(({ message }) => message).join(' ');
    return new CallaError(code, `No gateway of the remote member "${this.name}" can do this. ${causes}`);
  }

  /** It is the member's key that was not known, and the caller must not be told to get another of its own. */
  private ours(error: CallaError): CallaError {
    return error.code === 'UNAUTHENTICATED' ? new CallaError('SHARD_FAILED', error.message, { cause: error }) : error;
  }

  private pathOf(call: RelayCall): string {
    return `/indexes/${encodeURIComponent(this.config.index ?? this.name)}/relay/${call}`;
  }

  private asking(narrowing: Narrowing, ask: Ask): Ask {
    const { via } = narrowing;
    if (via.includes(this.id) || via.length >= MAX_HOPS) {
      const problem = `"${this.name}" leads back to itself, or through more than ${MAX_HOPS} gateways`;
      throw new CallaError('BAD_CONFIG', `The aliases form a loop: ${problem}.`);
    }
    const header = encodeNarrowing({ ...narrowing, via: [...via, this.id] });
    return { ...ask, method: 'POST', headers: { [NARROWING_HEADER]: header } };
  }
}

function wasTurnedAway(error: unknown): boolean {
  if (!(error instanceof CallaError)) return false;
  return ['READ_ONLY', 'CLOSED'].includes(error.code) || hasCode(error.cause, 'ECONNREFUSED');
}
