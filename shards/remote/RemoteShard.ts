import type { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Document } from '../../grammar/SearchResult.js';
import { type OptionNames, refuseUnknownOptions } from '../../grammar/unknownOptions.js';
import type { Guesses } from '../Guesses.js';
import type { MemberState } from '../Liveness.js';
import { Searchable } from '../Searchable.js';
import type { Awaitable, ShardReader } from '../Shard.js';
import { withName } from '../withName.js';
import { Endpoints, type RemoteOptions } from './Endpoints.js';
import { RemoteReader } from './RemoteReader.js';
import { RemoteSnapshot } from './RemoteSnapshot.js';
import { trailOf } from './trail.js';

const REMOTE_OPTIONS: OptionNames<RemoteOptions> = {
  name: 0,
  index: 0,
  urls: 0,
  key: 0,
  ca: 0,
  failoverMs: 0,
  limits: 0,
};

/** An index or alias of another Calla gateway. It connects when it is first searched. */
export class RemoteShard<Doc = Document> extends Searchable<Doc> {
  readonly name: string;
  private readonly endpoints: Endpoints;
  private closed = false;

  /** @internal */
  constructor(options: RemoteOptions) {
    super(options.limits);
    this.name = options.name;
    this.endpoints = new Endpoints(options);
  }

  /** @internal */
  state(): MemberState {
    return this.endpoints.state;
  }

  /** @internal */
  pin(deadline: Deadline, allowPartial = false, guesses?: Guesses): Awaitable<ShardReader> {
    if (this.closed) throw new CallaError('CLOSED', `The remote member "${this.name}" has been closed.`);
    const { endpoints } = this;
    const trail = trailOf(deadline);
    const guessed = guesses && endpoints.guessPin(guesses, allowPartial);
    if (guessed) return new RemoteReader(new RemoteSnapshot(endpoints, guessed, trail, allowPartial), guessed, guesses);
    return endpoints
      .attempt({ deadline, trail }, (endpoint, wait) => endpoints.pin(endpoint, wait, trail, allowPartial))
      .then((pin) => new RemoteReader(new RemoteSnapshot(endpoints, pin, trail, allowPartial), pin));
  }

  /** Gives back its pins, and closes its connections. */
  async close(): Promise<void> {
    this.closed = true;
    this.releaseKeptSnapshots();
    await this.endpoints.close();
  }
}

export function remoteShard<Doc = Document>(options: RemoteOptions): RemoteShard<Doc> {
  refuseUnknownOptions('remoteShard', REMOTE_OPTIONS, options);
  return new RemoteShard(withName('remoteShard', options));
}
