import type { Segment, SegmentView } from '../../engine/segment/Segment.js';
import type { PinnedCommit } from '../commit/PinnedCommit.js';

/** Opens the segments of a pinned commit, by shard, for the length of a call. */
export function withSegments<T>({ record, reader }: PinnedCommit, use: (shards: SegmentView[][]) => T): T {
  const opened: Segment[] = [];
  try {
    const shards = record.shards.map((entries) =>
      entries.map((entry) => {
        const segment = reader.segment(entry);
        opened.push(segment);
        return { segment, deletions: reader.deletions(entry) };
      }),
    );
    return use(shards);
  } finally {
    for (const segment of opened) segment.close();
  }
}
