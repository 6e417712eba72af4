import DataLoader from 'dataloader';
import type { Searchable } from '../../shards/Searchable.js';
import type { StoredDocument } from '../../shards/Shard.js';
import type { Session } from '../access/Session.js';
import type { Config } from '../config/Config.js';
import { Snapshots } from './Snapshots.js';
import type { Subscriptions } from './subscriptions/Subscriptions.js';

/** What all requests share. */
export interface Shared {
  limits: Config['limits'];
  subscriptions: Subscriptions;
}

/** What the resolvers of one request share. */
export class Context {
  /** How many ids `linked` has followed. */
  linkedIds = 0;
  private readonly snapshots = new Snapshots();
  private readonly searchables = new Map<string, Searchable>();
  private loaders: Map<string, DataLoader<string, StoredDocument | undefined>> | undefined;

  /** A mutation is not pinned, so that each of its fields sees what the last one did. Nor is a query that reads once. */
  constructor(
    readonly shared: Shared,
    readonly session: Session,
    readonly signal: AbortSignal,
    private readonly isPinned: boolean,
  ) {}

  get limits(): Config['limits'] {
    return this.shared.limits;
  }

  /** A name, `a,b` or `logs-*` as the caller may see it, and as it was when the request first read it. */
  searchable(expression: string): Searchable {
    if (!this.isPinned) return this.session.searchable(expression);
    let searchable = this.searchables.get(expression);
    if (searchable === undefined) {
      searchable = this.session.searchable(expression, this.snapshots.hold);
      this.searchables.set(expression, searchable);
    }
    return searchable;
  }

  /** The look-ups of one turn of the event loop become one read. */
  documents(expression: string): DataLoader<string, StoredDocument | undefined> {
    this.loaders ??= new Map();
    let loader = this.loaders.get(expression);
    if (loader === undefined) {
      const searchable = this.searchable(expression);
      loader = new DataLoader((ids) => searchable.getMany(ids, { signal: this.signal }));
      this.loaders.set(expression, loader);
    }
    return loader;
  }

  release(): void {
    this.snapshots.release();
  }
}
