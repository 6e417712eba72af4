import type { Deadline } from '../../engine/search/Deadline.js';
import { runInSlices, type Steps } from '../../engine/search/runInSlices.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';
import type { Awaitable } from '../Shard.js';

/** Runs work that reads a snapshot. The caller may give up at its deadline, and release it, before the work notices. */
export function runOn<T>(snapshot: SearchedSnapshot, work: Steps<T>, deadline: Deadline): Awaitable<T> {
  const result = runInSlices(work, deadline);
  if (!(result instanceof Promise)) return result;
  snapshot.retain();
  return result.finally(() => snapshot.release());
}
