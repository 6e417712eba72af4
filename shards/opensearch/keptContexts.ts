import { CallaError } from '../../grammar/CallaError.js';
import type { ClusterIndex } from './ClusterIndex.js';

/** A node allows 300, to all its clients together, and every search needs some. */
const DEFAULT_KEPT_CONTEXTS = 100;

/** By the nodes of a cluster: the shards that this process holds open there for `keepAliveMs`. */
const held = new Map<string, number>();

/**
 * Counts a point in time as kept, until the returned function is called. Throws `BUSY` if that would leave other
 * searches too few. The first is always allowed, however many shards it has.
 */
export function keepContexts({ cluster, name, options }: ClusterIndex, shardCount: number): () => void {
  const { keptContexts = DEFAULT_KEPT_CONTEXTS } = options;
  const key = cluster.nodes.toSorted().join(' ');
  const before = held.get(key) ?? 0;
  if (before > 0 && before + shardCount > keptContexts) {
    throw new CallaError(
      'BUSY',
      `Pinned snapshots hold ${before} shards open in the cluster of "${name}", and keptContexts is ${keptContexts}. ` +
        'Try again later, with a shorter keepAliveMs or without it.',
    );
  }
  held.set(key, before + shardCount);
  return () => void held.set(key, (held.get(key) as number) - shardCount);
}
