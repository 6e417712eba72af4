import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import { andThen } from '../../shards/awaitable.js';
import { type Searchable, searchableOf } from '../../shards/Searchable.js';
import type { Shard, ShardReader } from '../../shards/Shard.js';
import type { Grant } from './Grant.js';
import { misfitsOf } from './misfitsOf.js';

/** Of the lines that are remembered, so as not to be repeated. */
const REMEMBERED_CHARACTERS = 1 << 20;

/** Tells the operator, once for a key and its tokens, of terms that do not fit an index. The caller may not learn it. */
export class MisfitLog {
  private readonly logged = new LRUCache<string, true>({
    maxSize: REMEMBERED_CHARACTERS,
    sizeCalculation: (_, line) => line.length,
  });

  constructor(private readonly log: Logger) {}

  /**
   * Gives what lays a watch over the indexes of one view. Their fields are taken from the first read that finds
   * documents, so nothing is opened or asked for this.
   */
  watcher(grant: Grant): (whole: Searchable) => Searchable {
    let isChecked = false;
    return (whole) => {
      if (isChecked) return whole;
      const check = (reader: ShardReader): ShardReader => {
        if (isChecked || reader.documentCount === 0) return reader;
        isChecked = true;
        for (const misfit of misfitsOf(grant, reader.fields)) this.warn(grant.terms.key?.name, whole.name, misfit);
        return reader;
      };
      const pin: Shard['pin'] = (deadline, allowPartial, guesses) => {
        const pinned = whole.pin(deadline, allowPartial, guesses);
        return isChecked ? pinned : andThen(pinned, check);
      };
      return searchableOf({ name: whole.name, pin }, whole.limits);
    };
  }

  private warn(key: string | undefined, index: string, misfit: string): void {
    const line = `${key} ${misfit}`;
    if (this.logged.get(line)) return;
    this.logged.set(line, true);
    this.log.warn({ key, index }, misfit);
  }
}
