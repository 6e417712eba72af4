import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import { listSnapshots } from '../../store/upkeep/listSnapshots.js';
import type { Catalog } from '../catalog/Catalog.js';
import { matchesPattern } from '../catalog/names.js';
import type { Config, FollowConfig } from '../config/Config.js';
import type { Following } from './Following.js';

/** What a gateway's setting `follow` keeps current. */
export class Followers {
  /** Rejects if an address is not valid. A leader that is down is no failure: its follower serves what it has. */
  readonly started: Promise<void>;
  private all = new Map<string, Following>();

  constructor(
    private readonly catalog: Catalog,
    private readonly log: Pick<Logger, 'info' | 'error'>,
  ) {
    this.started = this.prepare(catalog.config.follow).then((start) => start());
  }

  /** In milliseconds, by the name of each copy. */
  lags(): Map<string, number> {
    return new Map([...this.all.values()].flatMap((following) => [...following.lags()]));
  }

  async close(): Promise<void> {
    await this.started.catch(() => {});
    await Promise.all(Array.from(this.all.values(), (following) => following.close()));
  }

  /** Checks what is to be followed, and returns the step that puts it in force. What is as before goes on. */
  async prepare(follow: Config['follow']): Promise<() => Promise<void>> {
    const next = new Map<string, Following>();
    const others = (one: Map<string, Following>, other: Map<string, Following>): Following[] =>
      [...one].filter(([name, following]) => other.get(name) !== following).map(([, following]) => following);
    try {
      for (const [name, followed] of Object.entries(follow)) {
        const isSame = isDeepStrictEqual(this.catalog.config.follow[name], followed);
        next.set(name, (isSame && this.all.get(name)) || (await this.open(name, followed)));
      }
    } catch (error) {
      await Promise.all(others(next, this.all).map((following) => following.close()));
      throw error;
    }
    return async () => {
      const ended = others(this.all, next);
      this.all = next;
      await Promise.all(ended.map((following) => following.close()));
      for (const following of next.values()) following.start();
    };
  }

  private async open(name: string, followed: FollowConfig): Promise<Following> {
    const { catalog, log } = this;
    const { Following } = await import('./Following.js');
    return Following.open({
      ...followed,
      name,
      existing: await this.commitTimes(name),
      locate: (index) => catalog.pathOfIndex(index),
      onCopy: (index) => catalog.hearOfCommit(index),
      onTrouble(index, err) {
        if (err === undefined) log.info({ index }, 'following again');
        else log.error({ err, index }, 'following failed');
      },
    });
  }

  /** A copy that cannot be read counts as one that has nothing. */
  private commitTimes(pattern: string): Promise<[name: string, time: number][]> {
    const copies = this.catalog.entries().filter(({ name, kind }) => kind === 'index' && matchesPattern(pattern, name));
    return Promise.all(
      copies.map(async ({ name }) => {
        const [newest] = await listSnapshots(this.catalog.pathOf(name)).catch(() => []);
        return [name, newest ? Date.parse(newest.time) : 0];
      }),
    );
  }
}
