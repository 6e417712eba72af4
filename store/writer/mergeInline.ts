import { mergeSegments } from '../../engine/segment/mergeSegments.js';
import { liveCount, type SharedView } from '../commit/SharedSegment.js';
import { sizeOf } from '../merge/applyMerge.js';
import { type MergePolicy, planMerges, type Run } from '../merge/planMerges.js';
import type { Draft } from './Draft.js';

/**
 * In the shards that a draft changed, drops the segments with nothing live, and merges up to `policy.maxSegmentBytes`
 * on this thread. Segments that are `taken` stay as they are.
 */
export async function mergeInline(
  draft: Draft,
  policy: MergePolicy,
  isTaken: (view: SharedView) => boolean,
): Promise<void> {
  const nextRun = (views: readonly SharedView[]): Run | undefined => {
    const sizes = views.map((view) => sizeOf(view, isTaken(view) || view.segment.file.size > policy.maxSegmentBytes));
    return planMerges(sizes, policy)[0];
  };
  for (const [shard, changed] of draft.snapshot.shards.entries()) {
    if (changed === draft.base.shards[shard]) continue;
    let views = changed.filter((view) => liveCount(view) > 0 || isTaken(view));
    for (let run = nextRun(views); run !== undefined; run = nextRun(views)) {
      const inputs = views.slice(run.start, run.end);
      const merged = draft.writeSegment((sink) => mergeSegments(inputs, sink));
      views = views.toSpliced(run.start, inputs.length, merged);
      if (draft.pacer.due) await draft.pacer.rest();
    }
    if (changed.some((view, i) => view !== views[i])) draft.rearrange(shard, views);
  }
}
