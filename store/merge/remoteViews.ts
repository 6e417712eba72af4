import { Deletions } from '../../engine/segment/Deletions.js';
import { openSegment } from '../../engine/segment/openSegment.js';
import type { SegmentView } from '../../engine/segment/Segment.js';
import { DiskFile, MemoryFile, readRange } from '../directory/readableFiles.js';

/** A segment and its deletions as they cross to another thread. The sender keeps it open until the task ends. */
export interface RemoteView {
  path: string;
  size: number;
  content: number | Uint8Array;
  deleted: Int32Array;
}

export function remoteView({ segment: { file }, deletions }: SegmentView): RemoteView {
  return { path: file.name, size: file.size, content: file.descriptor ?? readRange(file), deleted: deletions.docs() };
}

/** Opens them on the receiving thread, for the length of a call. */
export async function withViews<T>(
  remote: readonly RemoteView[],
  use: (views: SegmentView[]) => T | Promise<T>,
): Promise<T> {
  const views: SegmentView[] = [];
  try {
    for (const { path, size, content, deleted } of remote) {
      const file =
        typeof content === 'number' ? new DiskFile(path, size, content, true) : new MemoryFile(path, content);
      views.push({ segment: openSegment(file), deletions: Deletions.NONE.with(deleted) });
    }
    return await use(views);
  } finally {
    for (const { segment } of views) segment.close();
  }
}
