import { CallaError } from '../../../grammar/CallaError.js';
import { LONGEST_TIMER_MS } from '../../../grammar/limits.js';
import type { Query } from '../../../grammar/Query.js';
import type { StoredDocument } from '../../../shards/Shard.js';
import { tokenExpired } from '../../access/Grant.js';
import type { Session } from '../../access/Session.js';
import type { Catalog } from '../../catalog/Catalog.js';
import type { Listing } from '../../catalog/Listing.js';
import { RemoteFeed } from '../../relay/RemoteFeed.js';
import { Feed } from './Feed.js';

export interface SubscriberOptions {
  catalog: Catalog;
  session: Session;
  /** A name, `a,b` or `logs-*`. */
  expression: string;
  asked: Query;
  signal: AbortSignal;
  onEnd(): void;
}

/**
 * One subscription. It buffers nothing: it reads on from the index only when its client asks for the next
 * document. If it ends for a reason, the reason is its last event.
 */
export class Subscriber implements AsyncIterableIterator<StoredDocument | Error> {
  private readonly feeds = new Map<string, Feed | RemoteFeed>();
  private readonly cleanups: (() => void)[] = [];
  private readonly documents = this.read();
  /** The names as they were when the feeds were last matched to them. */
  private listing: Listing | undefined;
  private wake = (): void => {};
  /** Runs from the first commit that the client has yet to be given, until it has been given all. */
  private lagTimer: NodeJS.Timeout | undefined;
  private isEnded = false;
  private reason: Error | undefined;

  constructor(private readonly options: SubscriberOptions) {}

  async start(): Promise<void> {
    const { catalog, session, signal } = this.options;
    const hangUp = (): void => this.end();
    signal.addEventListener('abort', hangUp);
    this.cleanups.push(
      () => signal.removeEventListener('abort', hangUp),
      catalog.onChange(() => this.wake()),
    );
    const { expiresAt, revocation } = session.grant.terms;
    if (expiresAt !== undefined) this.endAt(expiresAt);
    if (revocation) this.cleanups.push(revocation.listen((reason) => this.end(reason)));
    if (signal.aborted) this.end();
    try {
      await this.followMembers();
    } catch (error) {
      this.end();
      throw error;
    }
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<StoredDocument | Error>> {
    try {
      const next = await this.documents.next();
      if (!next.done) return next;
    } catch (error) {
      this.end(error as Error);
    }
    const { reason } = this;
    this.reason = undefined;
    return reason === undefined ? { done: true, value: undefined } : { done: false, value: reason };
  }

  async return(): Promise<IteratorResult<StoredDocument | Error>> {
    this.end();
    return { done: true, value: undefined };
  }

  end(reason?: Error): void {
    if (this.isEnded) return;
    this.isEnded = true;
    this.reason = reason;
    clearTimeout(this.lagTimer);
    for (const cleanup of this.cleanups) cleanup();
    for (const feed of this.feeds.values()) feed.close();
    this.wake();
    // This lets go of the snapshot that it may be halfway through.
    void this.documents.return();
    this.options.onEnd();
  }

  private endAt(expiresAt: number): void {
    const look = (): void => (Date.now() >= expiresAt ? this.end(tokenExpired()) : this.endAt(expiresAt));
    const timer = setTimeout(look, Math.min(expiresAt - Date.now(), LONGEST_TIMER_MS));
    this.cleanups.push(() => clearTimeout(timer));
  }

  private async *read(): AsyncGenerator<StoredDocument, void> {
    while (!this.isEnded) {
      if (this.listing !== this.options.catalog.listing) await this.followMembers();
      const behind = [...this.feeds.values()].filter((feed) => feed.isBehind);
      for (const feed of behind) yield* feed.catchUp();
      if (behind.length > 0 || this.isEnded || this.listing !== this.options.catalog.listing) continue;
      clearTimeout(this.lagTimer);
      this.lagTimer = undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }

  /** An index that has just been created is read from its start; one that an alias has taken in, from now. */
  private async followMembers(): Promise<void> {
    const { catalog, session, expression } = this.options;
    const names = session.members(expression).map(({ name }) => name);
    const before = this.listing;
    this.listing = catalog.listing;
    for (const [name, feed] of this.feeds) {
      if (names.includes(name)) continue;
      feed.close();
      this.feeds.delete(name);
    }
    for (const name of names.filter((member) => !this.feeds.has(member))) {
      const feed = await this.feedOf(name, before !== undefined && before.get(name) === undefined);
      if (this.isEnded) return feed.close();
      this.feeds.set(name, feed);
    }
  }

  private feedOf(name: string, fromStart: boolean): Promise<Feed | RemoteFeed> {
    const { catalog, session, asked } = this.options;
    const { grant } = session;
    const { kind } = catalog.entry(name, () => false);
    const onCommit = (): void => this.hearOfCommit();
    if (kind === 'remote') return RemoteFeed.open(catalog.relay(name), grant.narrowing, asked, onCommit);
    if (kind !== 'index') {
      throw new CallaError('UNSUPPORTED', `"${name}" is kept by OpenSearch, so its writes cannot be followed here.`);
    }
    const own = grant.blinded(asked);
    const query: Query = grant.filter === undefined ? own : { type: 'bool', filter: [grant.filter, own] };
    return Feed.open(catalog, name, { query, hiddenFields: grant.hiddenFields, fromStart, onCommit });
  }

  private hearOfCommit(): void {
    const { subscriberLagMs } = this.options.catalog.config.limits;
    const message =
      `The subscriber fell more than ${subscriberLagMs} ms behind, and was dropped. ` +
      'Read faster or narrow the query, and subscribe again. The setting is limits.subscriberLagMs.';
    this.lagTimer ??= setTimeout(() => this.end(new CallaError('LIMIT', message)), subscriberLagMs);
    this.wake();
  }
}
