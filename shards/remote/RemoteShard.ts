import type { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Limits } from '../../grammar/limits.js';
import type { Document } from '../../grammar/SearchResult.js';
import { Searchable } from '../Searchable.js';
import type { ShardReader } from '../Shard.js';
import { RemoteReader } from './RemoteReader.js';
import { RemoteSnapshot } from './RemoteSnapshot.js';
import type { Credentials } from './Replica.js';
import { ReplicaSet } from './ReplicaSet.js';
import { trails } from './trail.js';

export interface RemoteOptions extends Credentials {
  /** What this member is called here. */
  name: string;
  /** The index or alias at the other gateway. Default: `name`. */
  index?: string;
  /** Gateways that hold the same documents, the preferred one first. */
  urls: readonly string[];
  /** How long a replica may show no life before the next is asked. Default 2000, and a third of the time left at most. */
  failoverMs?: number;
  limits?: Partial<Limits>;
}

/** An index or alias of another Calla gateway. It connects when it is first searched. */
export class RemoteShard<Doc = Document> extends Searchable<Doc> {
  readonly name: string;
  private readonly replicas: ReplicaSet;
  private closed = false;

  /** @internal */
  constructor(options: RemoteOptions) {
    super(options.limits);
    this.name = options.name;
    this.replicas = new ReplicaSet(options);
  }

  /** @internal */
  async pin(deadline: Deadline, allowPartial = false): Promise<ShardReader> {
    if (this.closed) throw new CallaError('CLOSED', `The remote member "${this.name}" has been closed.`);
    const { replicas } = this;
    const trail = trails.getStore();
    const pin = await replicas.attempt({ deadline, trail }, (replica, wait) =>
      replicas.pin(replica, wait, trail, allowPartial),
    );
    return new RemoteReader(new RemoteSnapshot(replicas, pin, trail, allowPartial), pin);
  }

  /** Gives back its pins, and closes its connections. */
  async close(): Promise<void> {
    this.closed = true;
    this.releaseKeptSnapshots();
    await this.replicas.close();
  }
}

export function remoteShard<Doc = Document>(options: RemoteOptions): RemoteShard<Doc> {
  return new RemoteShard(options);
}
