import { Deletions } from '../../engine/segment/Deletions.js';
import { mergeSegments } from '../../engine/segment/mergeSegments.js';
import { openSegment } from '../../engine/segment/openSegment.js';
import type { SegmentView } from '../../engine/segment/Segment.js';
import { CallaError } from '../../grammar/CallaError.js';
import { DiskFile } from '../directory/DiskFile.js';
import { FolderDirectory } from '../directory/FolderDirectory.js';
import { MemoryFile, readRange } from '../directory/MemoryFile.js';
import { type Destination, type WrittenFile, writeFile } from '../writer/writeFile.js';

/** A `Destination` as it crosses to another thread. */
export interface RemoteDestination {
  folder: string | undefined;
  smallFileBytes: number;
}

/** A merge as it crosses to another thread. The sender keeps the inputs open until it ends. */
export interface MergeTask {
  kind: 'merge';
  inputs: { path: string; size: number; content: number | Uint8Array; deleted: Int32Array }[];
  to: RemoteDestination;
  name: string;
  /** Shared: anything but 0 stops the merge. */
  cancelFlag: Int32Array;
}

export function remoteDestination({ directory, smallFileBytes }: Destination): RemoteDestination {
  return { folder: directory?.folder, smallFileBytes };
}

export function localDestination({ folder, smallFileBytes }: RemoteDestination): Destination {
  return { directory: folder === undefined ? undefined : new FolderDirectory(folder), smallFileBytes };
}

export function describeMerge(
  views: readonly SegmentView[],
  to: Destination,
  name: string,
  cancelFlag: Int32Array,
): MergeTask {
  const inputs = views.map(({ segment: { file }, deletions }) => ({
    path: file.name,
    size: file.size,
    content: file.descriptor ?? readRange(file),
    deleted: deletions.docs(),
  }));
  return { kind: 'merge', inputs, to: remoteDestination(to), name, cancelFlag };
}

export function performMerge(task: MergeTask, onProgress: (fraction: number) => void): WrittenFile {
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

export function mergeCancelled(): CallaError {
  return new CallaError('CANCELLED', 'The merge was cancelled. The index is whole, and may be merged later.');
}

/** The buffers that can move to another thread with these files. */
export function buffersOf(files: readonly WrittenFile[]): ArrayBuffer[] {
  return files.flatMap(({ bytes }) => (bytes?.buffer instanceof ArrayBuffer ? [bytes.buffer] : []));
}
