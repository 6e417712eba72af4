import type { Logger } from 'pino';
import type { Catalog } from '../catalog/Catalog.js';
import type { Following } from './Following.js';

/** What a gateway's setting `follow` keeps current. */
export class Followers {
  /** Rejects if an address is not valid. A leader that is down is no failure: its follower serves what it has. */
  readonly started: Promise<void>;
  private readonly all: Following[] = [];

  constructor(
    private readonly catalog: Catalog,
    private readonly log: Pick<Logger, 'info' | 'error'>,
  ) {
    this.started = this.start();
  }

  /** In milliseconds, by the name of each copy. */
  lags(): Map<string, number> {
    return new Map(this.all.flatMap((following) => [...following.lags()]));
  }

  async close(): Promise<void> {
    await this.started.catch(() => {});
    await Promise.all(this.all.map((following) => following.close()));
  }

  private async start(): Promise<void> {
    const { catalog, log } = this;
    for (const [name, followed] of Object.entries(catalog.config.follow)) {
      const { Following } = await import('./Following.js');
      const following = await Following.open({
        ...followed,
        name,
        locate: (index) => catalog.pathOfIndex(index),
        onCopy: (index) => catalog.hearOfCommit(index),
        onTrouble(index, err) {
          if (err === undefined) log.info({ index }, 'following again');
          else log.error({ err, index }, 'following failed');
        },
      });
      this.all.push(following);
    }
    for (const following of this.all) following.start();
  }
}
