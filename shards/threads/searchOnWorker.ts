import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { SearchResult } from '../../grammar/SearchResult.js';
import { AliasReader } from '../alias/AliasReader.js';
import { within } from '../awaitable.js';
import { LocalReader } from '../local/LocalReader.js';
import type { SearchedSnapshot } from '../local/SearchedSnapshot.js';
import { RestrictedReader } from '../restricted/RestrictedReader.js';
import type { Searchable } from '../Searchable.js';
import type { ShardReader } from '../Shard.js';
import { LentReader } from '../SharedReader.js';
import { deadlineFor } from '../search/deadlineFor.js';
import { pinFor } from '../search/pinFor.js';
import { asRequest, cursorOf } from '../search/prepareSearch.js';
import { runSearch } from '../search/runSearch.js';
import type { CopyId, ReaderOutline } from './messages.js';
import { canCrossThreads } from './Originals.js';
import { type WorkerPool, workerPool } from './WorkerPool.js';

type Outliner = (idOf: (snapshot: SearchedSnapshot) => CopyId) => ReaderOutline;

/**
 * Gives what `target.search(asked)` gives, but does all the work on a worker thread. A search stays here if it needs
 * something that only this thread has: a remote member, hooks, a pinned snapshot, or a large index in memory.
 */
export async function searchOnWorker<Doc>(
  target: Searchable<Doc>,
  asked: string | SearchRequest,
  pool: WorkerPool = workerPool(),
): Promise<SearchResult<Doc>> {
  const request = asRequest(asked);
  const cursor = cursorOf(request);
  if (request.keepAliveMs != null || cursor?.snapshot != null) return target.search(request);

  const { name, limits, origin } = target;
  const deadline = deadlineFor(request, limits);
  const pinned = pinFor(target, request, cursor, deadline);
  // Not awaited if it is there, so that the worker has the job before the next search looks for a free one.
  const reader = pinned instanceof Promise ? await pinned : pinned;
  try {
    const outline = outlinerOf(reader);
    const worker = outline && pool.leastBusy();
    if (outline !== undefined && worker !== undefined) {
      const sent = { ...request, signal: undefined };
      try {
        const running = worker.run(
          (idOf) => ({ kind: 'search', reader: outline(idOf), name, limits, request: sent }) as const,
          deadline,
        );
        return (await within(deadline, running)) as SearchResult<Doc>;
      } catch (error) {
        // A request that cannot be sent is no plain data. Running it here says what is wrong with it.
        if (!(error instanceof Error && error.name === 'DataCloneError')) throw error;
      }
    }
    const pin = (): ShardReader => new LentReader(reader, undefined);
    return (await runSearch({ name, limits, origin, pin }, request, deadline)) as SearchResult<Doc>;
  } finally {
    reader.release();
  }
}

/** Undefined if any part of the reader cannot be built again on another thread. */
function outlinerOf(reader: ShardReader | undefined): Outliner | undefined {
  if (reader instanceof LocalReader) {
    const { snapshot } = reader;
    const hooked = snapshot.hooks?.onSearchStart !== undefined || snapshot.hooks?.onSearchEnd !== undefined;
    return hooked || !canCrossThreads(snapshot) ? undefined : (idOf) => ({ kind: 'local', snapshot: idOf(snapshot) });
  }
  if (reader instanceof RestrictedReader) {
    const inner = outlinerOf(reader.inner);
    return inner && ((idOf) => ({ kind: 'restricted', inner: inner(idOf), filter: reader.filter }));
  }
  if (reader instanceof LentReader) return outlinerOf(reader.inner);
  if (!(reader instanceof AliasReader)) return undefined;
  const members = reader.members.map(outlinerOf);
  if (!members.every((member) => member !== undefined)) return undefined;
  return (idOf) => ({ kind: 'alias', name: reader.name, members: members.map((member) => member(idOf)) });
}
