import { Deletions } from '../../engine/segment/Deletions.js';
import type { Rows, SegmentView } from '../../engine/segment/Segment.js';
import { liveCount, type SharedSegment, type SharedView } from '../commit/SharedSegment.js';
import type { SegmentSize } from './planMerges.js';

/**
 * A shard with `merged` in place of `inputs`, and the deletes that landed during the merge carried over to it.
 * Undefined if the shard has lost an input or regained a deleted document, as after a rollback.
 */
export function applyMerge(
  shard: readonly SharedView[],
  inputs: readonly SharedView[],
  merged: SharedSegment,
): SharedView[] | undefined {
  const start = shard.findIndex(({ shared }) => shared === inputs[0].shared);
  if (start < 0) return undefined;
  const lateDeletes: number[] = [];
  let base = 0;
  for (const [i, input] of inputs.entries()) {
    const now: SharedView | undefined = shard[start + i];
    if (now?.shared !== input.shared) return undefined;
    if (now.deletions !== input.deletions) {
      if (input.deletions.docs(now.deletions).length > 0) return undefined;
      const dropped = input.deletions.docs();
      let before = 0;
      for (const doc of now.deletions.docs(input.deletions)) {
        while (before < dropped.length && dropped[before] < doc) before++;
        lateDeletes.push(base + doc - before);
      }
    }
    base += liveCount(input);
  }
  return shard.toSpliced(start, inputs.length, merged.view(Deletions.NONE.with(lateDeletes)));
}

export function sizeOf({ segment, deletions }: SegmentView, busy = false): SegmentSize {
  const { file, documentCount } = segment;
  return {
    bytes: file.size,
    documents: documentCount,
    deleted: deletions.count,
    elements: mostElements(segment),
    busy,
  };
}

function mostElements({ arrays }: Rows): number {
  return arrays.reduce((most, elements) => Math.max(most, elements.documentCount, mostElements(elements)), 0);
}
