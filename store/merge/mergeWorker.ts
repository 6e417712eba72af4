import { Deletions } from '../../engine/segment/Deletions.js';
import { mergeSegments } from '../../engine/segment/mergeSegments.js';
import { openSegment } from '../../engine/segment/openSegment.js';
import type { SegmentView } from '../../engine/segment/Segment.js';
import { type WrittenFile, writeFile } from '../commit/writeFile.js';
import { DiskFile, MemoryFile } from '../directory/readableFiles.js';
import { serveTasks } from '../threads/serveTasks.js';
import { buffersOf, localDestination, type MergeTask, mergeCancelled } from './MergeTask.js';

serveTasks(performMerge, (file) => buffersOf([file]));

function performMerge(task: MergeTask, onProgress: (fraction: number) => void): WrittenFile {
  const views: SegmentView[] = [];
  const report = (fraction: number): void => {
    if (Atomics.load(task.cancelFlag, 0) !== 0) throw mergeCancelled();
    onProgress(fraction);
  };
  try {
    report(0);
    for (const { path, size, content, deleted } of task.inputs) {
      const file =
        typeof content === 'number' ? new DiskFile(path, size, content, true) : new MemoryFile(path, content);
      views.push({ segment: openSegment(file), deletions: Deletions.NONE.with(deleted) });
    }
    return writeFile(localDestination(task.to), task.name, (sink) => mergeSegments(views, sink, report));
  } finally {
    for (const { segment } of views) segment.close();
  }
}
