import { CallaError } from '../../grammar/CallaError.js';
import { isWithinShare } from '../fairShare.js';
import { type Shard, type ShardReader, scopesOf } from '../Shard.js';
import type { SharedReader } from '../SharedReader.js';

/** Each kept snapshot holds files open, and keeps deleted ones on the disk. */
const MOST_SNAPSHOTS = 1000;
const LONGEST_KEEP_ALIVE_MS = 3_600_000;

interface Kept {
  shared: SharedReader;
  reader: ShardReader;
  origin: Shard;
  holder: string | undefined;
  keepAliveMs: number;
  timer?: NodeJS.Timeout;
}

/**
 * The snapshots that `keepAliveMs` pinned, by the name that their cursors carry. They belong to the thread and not to
 * an alias, because a server makes its aliases and filters anew for each request.
 */
class KeptSnapshots {
  private readonly kept = new Map<string, Kept>();

  get size(): number {
    return this.kept.size;
  }

  /** Becomes one more user of `shared`, and returns the name for cursors. A `holder` gets only its share. */
  keep(origin: Shard, shared: SharedReader, keepAliveMs: number, holder?: string): string {
    if (this.kept.size >= MOST_SNAPSHOTS) {
      throw new CallaError(
        'BUSY',
        `${MOST_SNAPSHOTS} snapshots are pinned already. Try again later, with a shorter keepAliveMs or without it.`,
      );
    }
    const held = [...this.kept.values()].filter((kept) => kept.holder === holder).length;
    if (holder !== undefined && !isWithinShare(held, MOST_SNAPSHOTS - this.kept.size)) {
      throw new CallaError(
        'BUSY',
        `This key or token has pinned ${held} snapshots, which is its share. Use a shorter keepAliveMs, or 0 on the last page.`,
      );
    }
    const name = crypto.randomUUID().replaceAll('-', '');
    this.kept.set(name, { shared, reader: shared.lend(), origin, holder, keepAliveMs });
    try {
      this.renew(name, keepAliveMs);
    } catch (error) {
      this.release(name);
      throw error;
    }
    return name;
  }

  /** Whether `origin` itself pinned the snapshot. */
  belongsTo(name: string, origin: Shard): boolean {
    return this.find(name).origin === origin;
  }

  /** Whether all that the snapshot shows is of indexes that `current` reaches, under the same filters. */
  isWithin(name: string, current: ShardReader): boolean {
    const allowed = new Set(scopesOf(current));
    return scopesOf(this.find(name).reader).every((scope) => allowed.has(scope));
  }

  /** Lends the snapshot for one page, and keeps it for `keepAliveMs` more: by default, as long as last time. */
  lend(name: string, keepAliveMs: number | undefined): ShardReader {
    const kept = this.find(name);
    const reader = kept.shared.lend();
    this.renew(name, keepAliveMs ?? kept.keepAliveMs);
    return reader;
  }

  release(name: string): void {
    const kept = this.kept.get(name);
    this.kept.delete(name);
    clearTimeout(kept?.timer);
    kept?.reader.release();
  }

  releaseAll(origin: Shard): void {
    for (const [name, kept] of this.kept) if (kept.origin === origin) this.release(name);
  }

  private renew(name: string, keepAliveMs: number): void {
    if (keepAliveMs === 0) {
      this.release(name);
      return;
    }
    const kept = this.find(name);
    clearTimeout(kept.timer);
    kept.keepAliveMs = keepAliveMs;
    kept.timer = setTimeout(() => this.release(name), keepAliveMs).unref();
    kept.shared.reader.keepAlive?.(keepAliveMs);
  }

  private find(name: string): Kept {
    const kept = this.kept.get(name);
    if (kept !== undefined) return kept;
    throw new CallaError(
      'BAD_CURSOR',
      'The snapshot that this cursor pinned has expired. Start again from the first page, with a longer keepAliveMs.',
    );
  }
}

export const keptSnapshots = new KeptSnapshots();

export function checkKeepAlive(keepAliveMs: unknown): void {
  if (typeof keepAliveMs !== 'number' || !(keepAliveMs >= 0)) {
    throw new CallaError('BAD_QUERY', 'keepAliveMs must be a number of milliseconds, 0 or more.');
  }
  if (keepAliveMs > LONGEST_KEEP_ALIVE_MS) {
    throw new CallaError('LIMIT', `keepAliveMs is over the limit of ${LONGEST_KEEP_ALIVE_MS}. Each page renews it.`);
  }
}
