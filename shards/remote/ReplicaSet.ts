import { randomUUID } from 'node:crypto';
import type { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { FieldInfo } from '../Shard.js';
import { Leases } from './Leases.js';
import type { Pinned } from './protocol.js';
import type { RemoteOptions } from './RemoteShard.js';
import { Replica, ReplicaFault, type Wait } from './Replica.js';
import { serverUrls } from './serverUrls.js';
import { extendTrail, type Trail } from './trail.js';

/** A snapshot that one replica holds for us. */
export interface RemotePin extends Omit<Pinned, 'fields'> {
  replica: Replica;
  fields: ReadonlyMap<string, FieldInfo>;
  release(): void;
}

interface Member {
  leases: Leases;
  /** Until then it is asked only after the others. */
  restsUntil: number;
  known?: Pick<RemotePin, 'fields' | 'fieldsDigest'>;
}

const DEFAULT_FAILOVER_MS = 2000;
const REST_MS = 10_000;

/** The gateways that serve one remote member, in the order of preference. */
export class ReplicaSet {
  /** Stands for this member in trails. */
  readonly id = randomUUID();
  readonly name: string;
  private readonly members = new Map<Replica, Member>();

  constructor(private readonly options: RemoteOptions) {
    this.name = options.name;
    for (const url of serverUrls(options.name, options.urls)) {
      const replica = new Replica(url, options);
      this.members.set(replica, { leases: new Leases(replica), restsUntil: 0 });
    }
  }

  /** Runs `work` on one replica after another, starting with `first`, until one does it. */
  async attempt<T>(
    { deadline, trail, first }: { deadline: Deadline; trail: Trail | undefined; first?: Replica },
    work: (replica: Replica, wait: Wait) => Promise<T>,
  ): Promise<T> {
    const queue = this.inOrder(first);
    const faults = new Map<Replica, string>();
    for (let replica = queue.shift(); replica !== undefined; replica = queue.shift()) {
      const retried = faults.has(replica);
      const patienceMs = Math.min(this.options.failoverMs ?? DEFAULT_FAILOVER_MS, deadline.remainingMs / 3);
      try {
        const result = await work(replica, { deadline, patienceMs: queue.length > 0 ? patienceMs : undefined });
        this.member(replica).restsUntil = 0;
        return result;
      } catch (error) {
        if (!(error instanceof ReplicaFault)) throw error;
        if (error.reason === 'loop') throw loopError(error, trail);
        faults.set(replica, error.message);
        if (error.reason === 'expired' && !retried) {
          queue.unshift(replica);
          continue;
        }
        this.member(replica).restsUntil = performance.now() + REST_MS;
        // It may only have been overloaded, and then it is better than nothing.
        if (error.reason === 'frozen' && !retried) queue.push(replica);
      }
    }
    const causes = [...faults].map(([replica, fault]) => `At ${replica.origin}, ${fault}.`);
    throw new CallaError('SHARD_FAILED', `The remote member "${this.name}" did not answer. ${causes.join(' ')}`);
  }

  async pin(replica: Replica, wait: Wait, trail: Trail | undefined, allowPartial: boolean): Promise<RemotePin> {
    const member = this.member(replica);
    const { known, leases } = member;
    const { name, index = name } = this.options;
    const call = { index, allowPartial, via: extendTrail(trail, this), knownFields: known?.fieldsDigest };
    const pinned = await replica.call('pin', call, wait);
    const fields = pinned.fields ? new Map(pinned.fields.map((field) => [field.name, field])) : known?.fields;
    if (fields === undefined) throw new ReplicaFault('it did not name the fields of the index');
    member.known = { fields, fieldsDigest: pinned.fieldsDigest };
    leases.hold(pinned.pin, pinned.leaseMs);
    return { ...pinned, replica, fields, release: () => leases.release(pinned.pin) };
  }

  async close(): Promise<void> {
    await Promise.all([...this.members].map(([replica, { leases }]) => leases.close().then(() => replica.close())));
  }

  private inOrder(first: Replica | undefined): Replica[] {
    const now = performance.now();
    const rank = (replica: Replica) => (replica === first ? 0 : this.member(replica).restsUntil <= now ? 1 : 2);
    return [...this.members.keys()].sort((a, b) => rank(a) - rank(b));
  }

  private member(replica: Replica): Member {
    return this.members.get(replica) as Member;
  }
}

function loopError(fault: ReplicaFault, trail: Trail | undefined): CallaError {
  const error = new CallaError('BAD_CONFIG', `${fault.message}.`);
  if (trail !== undefined) trail.loop = error;
  return error;
}
