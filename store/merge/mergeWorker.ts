import { mergeSegments } from '../../engine/segment/mergeSegments.js';
import { type WrittenFile, writeFile } from '../commit/writeFile.js';
import { serveTasks } from '../threads/serveTasks.js';
import { buffersOf, localDestination, type MergeTask, mergeCancelled } from './MergeTask.js';
import { withViews } from './remoteViews.js';

serveTasks(performMerge, (file) => buffersOf([file]));

function performMerge(task: MergeTask, onProgress: (fraction: number) => void): Promise<WrittenFile> {
  const report = (fraction: number): void => {
    if (Atomics.load(task.cancelFlag, 0) !== 0) throw mergeCancelled();
    onProgress(fraction);
  };
  report(0);
  return withViews(task.inputs, (views) =>
    writeFile(localDestination(task.to), task.name, (sink) => mergeSegments(views, sink, report)),
  );
}
