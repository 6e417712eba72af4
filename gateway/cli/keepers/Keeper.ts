import type { Limits } from '../../../grammar/limits.js';
import type { Query } from '../../../grammar/Query.js';
import type { Document } from '../../../grammar/SearchResult.js';
import type { Changes } from '../../catalog/Changes.js';
import type { Entry, Listing } from '../../catalog/Listing.js';
import type { Written } from '../../catalog/WriteTarget.js';
import type { AliasConfig } from '../../config/Config.js';

/** The documents of `--where` or `--ids`. */
export type Matching = { lql: string; variables?: Record<string, unknown> } | { query: Query };

/** What keeps the indexes that a command changes: the data folder, or with `--url` a gateway. */
export interface Keeper {
  readonly listing: Listing;
  readonly limits: Limits;
  setAlias(name: string, alias: AliasConfig): Promise<Entry>;
  drop(entry: Entry): Promise<void>;
  /** It is all or nothing, and so goes where the writes to the name go, and not to each member. */
  write(name: string, batch: Changes): Promise<Written>;
  /** `name` is one index. */
  deleteByQuery(name: string, matching: Matching): Promise<Written>;
  updateByQuery(name: string, matching: Matching, fields: Document): Promise<Written>;
}
