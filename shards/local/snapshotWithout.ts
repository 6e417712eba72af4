import type { Mapping } from '../../engine/schema/Mapping.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';

/** A worker knows its copy of a snapshot by the identity of the original. */
const made = new WeakMap<SearchedSnapshot, WeakMap<Mapping, SearchedSnapshot>>();

/** The same segments, and the same count of references, under a mapping that lacks these fields. */
export function snapshotWithout(snapshot: SearchedSnapshot, fields: readonly string[]): SearchedSnapshot {
  const mapping = snapshot.mapping.without(fields);
  const byMapping = made.get(snapshot) ?? new WeakMap();
  const narrower = byMapping.get(mapping) ?? {
    ...snapshot,
    mapping,
    retain: () => snapshot.retain(),
    release: () => snapshot.release(),
  };
  made.set(snapshot, byMapping.set(mapping, narrower));
  return narrower;
}
