import type { Deadline } from '../../engine/search/Deadline.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import { andThen, bounded } from '../awaitable.js';
import type { Awaitable, ShardReader } from '../Shard.js';
import type { Cursor } from './cursor.js';
import { checkKeepAlive, keptSnapshots } from './keptSnapshots.js';
import { foreignCursor, type SearchTarget } from './prepareSearch.js';

/** The reader for a search: the snapshot that its cursor pinned, or else the present one. */
export function pinFor(
  target: SearchTarget,
  request: SearchRequest,
  cursor: Cursor | undefined,
  deadline: Deadline,
): Awaitable<ShardReader> {
  const keepAliveMs = request.keepAliveMs ?? undefined;
  if (keepAliveMs !== undefined) checkKeepAlive(keepAliveMs);
  const snapshot = cursor?.snapshot ?? null;
  if (snapshot !== null && keptSnapshots.belongsTo(snapshot, target.origin)) {
    return keptSnapshots.lend(snapshot, keepAliveMs);
  }
  const present = bounded(deadline, target.pin(deadline, request.allowPartial === true), release);
  if (snapshot === null) return present;
  // The cursor may have been made under another key, so it must show nothing that this caller cannot see now.
  return andThen(present, (reader) => {
    try {
      if (!keptSnapshots.isWithin(snapshot, reader)) throw foreignCursor();
    } finally {
      reader.release();
    }
    return keptSnapshots.lend(snapshot, keepAliveMs);
  });
}

function release(reader: ShardReader): void {
  reader.release();
}
