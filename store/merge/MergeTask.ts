import type { SegmentView } from '../../engine/segment/Segment.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Destination, WrittenFile } from '../commit/writeFile.js';
import { FolderDirectory } from '../directory/FolderDirectory.js';
import { type RemoteView, remoteView } from './remoteViews.js';

export const MERGE_SCRIPT = 'store/merge/mergeWorker.js';

/** A `Destination` as it crosses to another thread. */
export interface RemoteDestination {
  folder: string | undefined;
  smallFileBytes: number;
}

/** A merge as it crosses to another thread. */
export interface MergeTask {
  inputs: RemoteView[];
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
  return { inputs: views.map(remoteView), to: remoteDestination(to), name, cancelFlag };
}

export function mergeCancelled(): CallaError {
  return new CallaError('CANCELLED', 'The merge was cancelled. The index is whole, and may be merged later.');
}

/** The buffers that can move to another thread with these files. */
export function buffersOf(files: readonly WrittenFile[]): ArrayBuffer[] {
  return files.flatMap(({ bytes }) => (bytes?.buffer instanceof ArrayBuffer ? [bytes.buffer] : []));
}
