import type { Mapping } from '../../engine/schema/Mapping.js';
import type { BuiltSlice } from './buildSlice.js';

/**
 * The mapping after a slice that was built by `assumed`, when the slices before it have since made it `actual`.
 * Undefined if the slice might have come out otherwise by `actual`, and so must be built again.
 */
export function reconcile(
  actual: Mapping,
  assumed: Mapping,
  { addedFields, refusals }: BuiltSlice,
): Mapping | undefined {
  const missed = actual.fields.map(({ name }) => name).filter((name) => assumed.field(name) === undefined);
  if (missed.length > 0 && refusals.length > 0) return undefined;
  const added = addedFields.map(([name]) => name);
  // One read `place` as a point, say, and the other as an object with members.
  if (hasNested(missed, added) || hasNested(added, missed)) return undefined;
  const differs = addedFields.some(([name, definition]) => {
    const known = actual.field(name);
    return known !== undefined && JSON.stringify(known.definition) !== JSON.stringify(definition);
  });
  const fresh = addedFields.filter(([name]) => actual.field(name) === undefined);
  if (differs || (missed.length > 0 && actual.fieldCount + fresh.length > actual.limits.fields)) return undefined;
  if (fresh.length === 0) return actual;
  return actual.with(
    fresh.map(([name, definition], i) => actual.factory.make(name, definition, actual.fieldCount + i)),
  );
}

/** Whether one of `inner` is a dotted member of one of `outer`. */
function hasNested(outer: readonly string[], inner: readonly string[]): boolean {
  const names = new Set(outer);
  return inner.some((name) => [...name.matchAll(/\./g)].some(({ index }) => names.has(name.slice(0, index))));
}
