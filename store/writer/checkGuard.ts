import type { SegmentView } from '../../engine/segment/Segment.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Query } from '../../grammar/Query.js';
import type { IndexSnapshot } from '../IndexSnapshot.js';
import { compileFor, matchesIn } from './matchesIn.js';

/** Up to this many documents of a segment are looked up by id. For more, the guard runs over all of it. */
const FEW = 256;

/** Throws `FORBIDDEN` unless every document that came or went between two snapshots matches `guard`. */
export function checkGuard(guard: Query, before: IndexSnapshot, after: IndexSnapshot): void {
  const request = compileFor(after, { query: guard });
  const check = (view: SegmentView, docs: readonly number[], how: string): void => {
    if (docs.length === 0) return;
    const ids: Query[] = docs.length > FEW ? [] : [{ type: 'ids', values: docs.map((doc) => view.segment.id(doc)) }];
    const query: Query = { type: 'bool', filter: [...ids, request.query] };
    const allowed = new Set(matchesIn(after, { ...request, query })(view));
    const outside = docs.find((doc) => !allowed.has(doc));
    if (outside === undefined) return;
    const id = JSON.stringify(view.segment.id(outside));
    throw new CallaError('FORBIDDEN', `The document ${id} is outside the filter of this write, and cannot be ${how}.`);
  };

  const now = new Map(after.views.map((view) => [view.shared, view]));
  for (const view of before.views) {
    const deletions = now.get(view.shared)?.deletions;
    now.delete(view.shared);
    if (deletions === view.deletions) continue;
    check(view, deletions ? [...deletions.docs(view.deletions)] : liveDocs(view), 'replaced or deleted');
  }
  for (const view of now.values()) check(view, liveDocs(view), 'written');
}

function liveDocs({ segment, deletions }: SegmentView): number[] {
  return Array.from({ length: segment.documentCount }, (_, doc) => doc).filter((doc) => !deletions.has(doc));
}
