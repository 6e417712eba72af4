import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { CallaError } from '../../grammar/CallaError.js';
import type { Copied } from '../../store/copies/CopyOptions.js';
import { copyIndex } from '../../store/copies/copyIndex.js';
import type { Credentials } from '../../store/copies/GatewayClient.js';
import { hasCode } from '../../store/directory/Directory.js';
import { type IndexLocation, withLocation } from '../../store/IndexLocation.js';
import { openSource, type Source } from './Source.js';

/** After a failure that trying again at once would only repeat, such as a copy that has diverged. */
const LASTING_RETRY_MS = 10_000;
const PASSING_FAILURES = ['SHARD_FAILED', 'LOCKED', 'BUSY', 'CLOSED', 'NOT_FOUND'];

export interface FollowingOptions extends Credentials {
  replace?: boolean;
  /** The name of the copy here, or the pattern of the copies. */
  name: string;
  source: string | URL;
  locate(name: string): IndexLocation;
  /** The copies that are here already, each with the time of its commit in milliseconds since 1970. */
  existing?: Iterable<[name: string, time: number]>;
  onCopy?(name: string, copied: Copied): void;
  /** Hears of a failure once, however often it repeats, and with `undefined` that it is over. */
  onTrouble?(name: string, error: unknown): void;
}

/** How one copy is doing. */
interface Progress {
  /** That of the source, when it was last copied. */
  stamp?: string;
  /** The copy has all that the source had at this moment. */
  currentAt: number;
  trouble?: { error: unknown; retryAt: number };
}

/** Keeps the copies of one source current. It never deletes one: a leader that comes back empty must wipe nothing. */
export class Following {
  private readonly progress = new Map<string, Progress>();
  /** Of the look at the source itself. */
  private readonly looking: Progress = { currentAt: performance.now() };
  private readonly closed = new AbortController();
  private running: Promise<void> | undefined;

  static async open(options: FollowingOptions): Promise<Following> {
    const source = await openSource(options.source, options);
    if (source.name === options.name || !`${source.name}${options.name}`.includes('*')) {
      return new Following(source, options);
    }
    source.close();
    throw new CallaError(
      'BAD_NAME',
      `"${options.name}" cannot follow "${source.name}". The copies of a pattern keep their names, so write it on both sides.`,
    );
  }

  private constructor(
    private readonly source: Source,
    private readonly options: FollowingOptions,
  ) {
    // Or a stale copy would look like the best to promote, just for having been restarted.
    for (const [name, time] of options.existing ?? []) {
      this.progress.set(name, { currentAt: performance.now() - Math.max(0, Date.now() - time) });
    }
  }

  get lagMs(): number {
    return Math.max(...this.lags().values());
  }

  /** By the names of the copies. While the source has shown none, by the name or pattern that is followed. */
  lags(): Map<string, number> {
    const known = this.progress.size > 0 ? [...this.progress] : [[this.options.name, this.looking] as const];
    return new Map(known.map(([name, { currentAt }]) => [name, performance.now() - currentAt]));
  }

  /** Brings every copy up to date. Resolves with the failures, each of which has stopped no other copy. */
  async catchUp(): Promise<unknown[]> {
    const { source, options, looking } = this;
    const now = performance.now();
    await this.attempt(options.name, looking, async () => {
      const stamps = (await source.stamps(this.closed.signal)).filter(([, stamp]) => stamp !== undefined);
      const isPattern = options.name.includes('*');
      if (stamps.length === 0 && !isPattern) {
        const { location } = source.origin(source.name);
        throw new CallaError('NOT_FOUND', `There is no index at ${location}. Check the address.`);
      }
      looking.currentAt = now;
      const names = new Set<string>();
      for (const [theirs, stamp] of stamps) {
        const name = isPattern ? theirs : options.name;
        const progress = this.progress.get(name) ?? { currentAt: now };
        names.add(name);
        this.progress.set(name, progress);
        await this.attempt(name, progress, async () => {
          if (stamp !== progress.stamp || this.isGone(name)) await this.copy(theirs, name, progress);
          Object.assign(progress, { stamp, currentAt: now });
        });
      }
      for (const name of this.progress.keys()) if (!names.has(name)) this.progress.delete(name);
    });
    return [looking, ...this.progress.values()].flatMap(({ trouble }) => (trouble ? [trouble.error] : []));
  }

  /** Goes on catching up until it is closed, and keeps the process alive meanwhile. */
  start(): void {
    const { signal } = this.closed;
    this.running ??= (async () => {
      while (!signal.aborted) {
        await this.catchUp();
        await sleep(this.source.pollMs, undefined, { signal }).catch(() => {});
      }
    })();
  }

  async close(): Promise<void> {
    this.closed.abort();
    this.source.close();
    await this.running;
  }

  /** A copy that was deleted here would else stay away until its source next changes, and show no lag. */
  private isGone(name: string): boolean {
    const place = this.options.locate(name);
    return typeof place === 'string' && !existsSync(place);
  }

  private async copy(theirs: string, name: string, { stamp }: Progress): Promise<void> {
    const { locate, replace, onCopy } = this.options;
    // Only what was there at the start may be replaced, and not a copy that has been promoted since.
    const task = { purpose: 'follow', replace: replace && stamp === undefined, signal: this.closed.signal } as const;
    const copied = await withLocation(locate(name), (to) => copyIndex(this.source.origin(theirs), to, task));
    onCopy?.(name, copied);
  }

  private async attempt(name: string, progress: Progress, work: () => Promise<void>): Promise<void> {
    const { trouble } = progress;
    if (this.closed.signal.aborted || performance.now() < (trouble?.retryAt ?? 0)) return;
    try {
      await work();
      progress.trouble = undefined;
      if (trouble) this.options.onTrouble?.(name, undefined);
    } catch (error) {
      if (this.closed.signal.aborted) return;
      const mayPass = PASSING_FAILURES.some((code) => hasCode(error, code));
      progress.trouble = { error, retryAt: performance.now() + (mayPass ? 0 : LASTING_RETRY_MS) };
      if (String(error) !== String(trouble?.error)) this.options.onTrouble?.(name, error);
    }
  }
}
