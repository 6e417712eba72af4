import type { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Limits } from '../../grammar/limits.js';
import type { Credentials } from '../../store/copies/GatewayClient.js';
import { isDispensable } from '../deadlines.js';
import type { Guesses } from '../Guesses.js';
import { MEMBER_STATES, type MemberState } from '../Liveness.js';
import { serverUrls } from '../serverUrls.js';
import { GUESSES_ABILITY, TYPES_ABILITY } from './abilities.js';
import { Endpoint, type Wait } from './Endpoint.js';
import { EndpointFault, frozenFault } from './EndpointFault.js';
import { KnownStatistics } from './KnownStatistics.js';
import { Leases } from './Leases.js';
import { type Description, RemotePin } from './RemotePin.js';
import { extendTrail, type Trail } from './trail.js';
import { fieldsFromWire } from './wireFields.js';

export interface RemoteOptions extends Credentials {
  /** What this member is called here. */
  name: string;
  /** The index or alias at the other gateway. Default: `name`. */
  index?: string;
  /** Gateways that hold the same documents, the preferred one first. */
  urls: readonly string[];
  /** How long an endpoint may show no life before the next is asked, or `allowPartial` goes on without it. Default 2000. */
  failoverMs?: number;
  limits?: Partial<Limits>;
}

interface EndpointState {
  leases: Leases;
  /** Until then it is asked only after the others. */
  restsUntil: number;
  known?: Description;
}

const REST_MS = 10_000;

/** The gateways that serve one remote member, in the order of preference. */
export class Endpoints {
  /** Stands for this member in trails. */
  readonly id = crypto.randomUUID();
  readonly name: string;
  readonly statistics = new KnownStatistics();
  private readonly index: string;
  private readonly states = new Map<Endpoint, EndpointState>();

  constructor(options: RemoteOptions) {
    this.name = options.name;
    this.index = options.index ?? options.name;
    for (const url of serverUrls(options.name, options.urls)) {
      const endpoint = new Endpoint(url, options, options.failoverMs);
      this.states.set(endpoint, { leases: new Leases(endpoint), restsUntil: 0 });
    }
  }

  /** That of its best endpoint. */
  get state(): MemberState {
    const states = [...this.states.keys()].map(({ liveness }) => liveness.state);
    return MEMBER_STATES.find((state) => states.includes(state)) ?? 'unknown';
  }

  /** Runs `work` on one endpoint after another, starting with `first`, until one does it. */
  async attempt<T>(
    { deadline, trail, first }: { deadline: Deadline; trail: Trail | undefined; first?: Endpoint },
    work: (endpoint: Endpoint, wait: Wait) => Promise<T>,
  ): Promise<T> {
    const queue = this.inOrder(first);
    const faults = new Map<Endpoint, string>();
    for (let endpoint = queue.shift(); endpoint !== undefined; endpoint = queue.shift()) {
      const retried = faults.has(endpoint);
      const { liveness } = endpoint;
      if (liveness.state === 'frozen' && isDispensable(deadline)) {
        faults.set(endpoint, frozenFault().message);
        continue;
      }
      const lastPatienceMs = isDispensable(deadline) ? liveness.failoverMs : undefined;
      const patienceMs = queue.length > 0 ? Math.min(liveness.failoverMs, deadline.remainingMs / 3) : lastPatienceMs;
      try {
        const result = await work(endpoint, { deadline, patienceMs });
        this.stateOf(endpoint).restsUntil = 0;
        liveness.record('up');
        return result;
      } catch (error) {
        if (!(error instanceof EndpointFault)) throw error;
        if (error.reason === 'loop') throw loopError(error, trail);
        faults.set(endpoint, error.message);
        if (error.reason === 'expired' && !retried) {
          queue.unshift(endpoint);
          continue;
        }
        this.stateOf(endpoint).restsUntil = performance.now() + REST_MS;
        // It may only have been overloaded, and then it is better than nothing.
        if (error.reason === 'frozen' && !retried) queue.push(endpoint);
        if (error.reason !== 'frozen') liveness.record('failing');
      }
    }
    const causes = [...faults].map(([endpoint, fault]) => `At ${endpoint.origin}, ${fault}.`);
    throw new CallaError('SHARD_FAILED', `The remote member "${this.name}" did not answer. ${causes.join(' ')}`);
  }

  async pin(endpoint: Endpoint, wait: Wait, trail: Trail | undefined, allowPartial: boolean): Promise<RemotePin> {
    const state = this.stateOf(endpoint);
    const { known } = state;
    const call = { index: this.index, allowPartial, via: extendTrail(trail, this), knownFields: known?.fieldsDigest };
    const { pin, fields: wire, ...pinned } = await endpoint.call('pin', call, wait);
    const { abilities = [] } = pinned;
    const fields = wire ? fieldsFromWire(wire, abilities.includes(TYPES_ABILITY)) : known?.fields;
    if (fields === undefined) throw new EndpointFault('it did not name the fields of the index');
    state.known = { ...pinned, fields, layout: abilities.includes(GUESSES_ABILITY) ? pinned.layout : undefined };
    return new RemotePin(endpoint, state.leases, state.known, pin);
  }

  /** A pin that costs no round trip, if the endpoint whose turn it is has been well and can check the guess. */
  guessPin(guesses: Guesses, allowPartial: boolean): RemotePin | undefined {
    const [endpoint] = this.inOrder(undefined);
    const { known, leases } = this.stateOf(endpoint);
    if (known?.layout === undefined || endpoint.liveness.state !== 'up') return undefined;
    const id = crypto.randomUUID();
    const request = { id, index: this.index, allowPartial, via: extendTrail(undefined, this), layout: known.layout };
    return new RemotePin(endpoint, leases, known, id, { request, guess: guesses.make() });
  }

  async close(): Promise<void> {
    await Promise.all([...this.states].map(([endpoint, { leases }]) => leases.close().then(() => endpoint.close())));
  }

  private inOrder(first: Endpoint | undefined): Endpoint[] {
    const now = performance.now();
    const rank = (endpoint: Endpoint): number => {
      if (endpoint.liveness.state === 'frozen') return 3;
      return endpoint === first ? 0 : this.stateOf(endpoint).restsUntil <= now ? 1 : 2;
    };
    return [...this.states.keys()].sort((a, b) => rank(a) - rank(b));
  }

  private stateOf(endpoint: Endpoint): EndpointState {
    return this.states.get(endpoint) as EndpointState;
  }
}

function loopError(fault: EndpointFault, trail: Trail | undefined): CallaError {
  const error = new CallaError('BAD_CONFIG', `${fault.message}.`);
  if (trail !== undefined) trail.loop = error;
  return error;
}
