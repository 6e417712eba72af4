import type { SegmentView } from '../engine/segment/Segment.js';
import { liveCount } from './commit/SharedSegment.js';
import { type IndexSnapshot, shardOf } from './IndexSnapshot.js';
import { Pacer } from './Pacer.js';

/**
 * The ids of the documents of `before` that have been deleted or replaced by `after`. Undefined if `after` does not
 * follow from `before` by writes and merges alone: then it has older documents that `before` lacks.
 */
export async function deletedBetween(before: IndexSnapshot, after: IndexSnapshot): Promise<string[] | undefined> {
  if (after.indexId !== before.indexId || after.sequence < before.sequence) return undefined;
  const pacer = new Pacer();
  const now = new Map(after.views.map((view) => [view.shared, view.deletions]));
  const deleted: string[] = [];
  for (const { shared, segment, deletions } of before.views) {
    const later = now.get(shared);
    if (later === deletions) continue;
    // A segment that is gone has been merged, and each of its documents is looked for in the others.
    for (let doc = 0; doc < segment.documentCount; doc++) {
      if (deletions.has(doc) || later?.has(doc) === false) continue;
      const id = segment.id(doc);
      if (later || !holds(after.shards[shardOf(id, after.shards.length)], id, segment.sequence(doc))) deleted.push(id);
      if (pacer.due) await pacer.rest();
    }
  }
  const older = after.views.reduce((sum, view) => sum + liveBefore(view, before.sequence), 0);
  return older === before.documentCount - deleted.length ? deleted : undefined;
}

function holds(shard: readonly SegmentView[], id: string, sequence: number): boolean {
  const view = shard.findLast(({ segment }) => segment.documentCount > 0 && segment.sequence(0) <= sequence);
  if (view === undefined) return false;
  const { segment, deletions } = view;
  const doc = segment.firstDocAfter(sequence - 1);
  const isThere = doc < segment.documentCount && segment.sequence(doc) === sequence;
  return isThere && !deletions.has(doc) && segment.id(doc) === id;
}

function liveBefore(view: SegmentView, sequence: number): number {
  const { segment, deletions } = view;
  let count = liveCount(view);
  for (let doc = segment.firstDocAfter(sequence - 1); doc < segment.documentCount; doc++) {
    if (!deletions.has(doc)) count--;
  }
  return count;
}
