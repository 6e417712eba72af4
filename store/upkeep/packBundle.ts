import { randomBytes } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { localPath } from '../../engine/localPath.js';
import type { ByteSink } from '../../engine/segment/files.js';
import { mergeSegments } from '../../engine/segment/mergeSegments.js';
import type { SegmentView } from '../../engine/segment/Segment.js';
import { unsealedFile } from '../commit/CommitFile.js';
import type { CommitRecord, SegmentRecord } from '../commit/CommitRecord.js';
import { COMMIT_FILE, FileNamer } from '../commit/fileNames.js';
import { encodeFrame, encodeHeader } from '../commit/frames.js';
import { type PinnedCommit, withSegments } from '../commit/PinnedCommit.js';
import { liveCount } from '../commit/SharedSegment.js';
import { BundleWriter } from '../directory/BundleDirectory.js';
import { attempt } from '../directory/Directory.js';
import { FolderDirectory } from '../directory/FolderDirectory.js';
import { seal } from '../directory/seal.js';
import { sizeOf } from '../merge/applyMerge.js';
import { LARGEST_MERGE_BYTES, packRuns } from '../merge/planMerges.js';
import { type CommitSummary, summarizeCommit } from './listSnapshots.js';

export async function packBundle(pinned: PinnedCommit, to: string | ByteSink): Promise<CommitSummary> {
  const write = (sink: ByteSink): CommitSummary => withSegments(pinned, (shards) => pack(pinned, shards, sink));
  return typeof to === 'string' ? replaceFile(localPath(to), write) : write(to);
}

function pack(
  { record, reader, commits }: PinnedCommit,
  shards: readonly SegmentView[][],
  sink: ByteSink,
): CommitSummary {
  const bundle = new BundleWriter(sink);
  const namer = new FileNamer(`${randomBytes(6).toString('hex')}-0`);
  const merge = (views: readonly SegmentView[]): SegmentRecord => {
    const file = namer.next('seg');
    const bytes = bundle.add(file, (into) => mergeSegments(views, into));
    return { file, bytes, documents: views.reduce((sum, view) => sum + liveCount(view), 0) };
  };
  const live = shards.map((views) => views.filter((view) => liveCount(view) > 0));
  const runsOf = (views: readonly SegmentView[]): SegmentView[][] =>
    packRuns(
      views.map((view) => sizeOf(view)),
      LARGEST_MERGE_BYTES,
    ).map(({ start, end }) => views.slice(start, end));
  // An index too large for one segment keeps its shards, whose neighbours can be merged a run at a time.
  const whole = runsOf(live.flat());
  const layout = whole.length <= 1 ? [whole] : live.map(runsOf);
  const packed: CommitRecord = { ...record, keepCommits: 1, shards: layout.map((runs) => runs.map(merge)) };
  const small = [record.schema, ...record.containers.map(([, file]) => file)];
  const attachments = new Map(small.map((name) => [name, seal(unsealedFile(reader.open(name)))]));
  const fileId = randomBytes(8).toString('hex');
  bundle.add(COMMIT_FILE, (into) => {
    into.write(encodeHeader(fileId));
    into.write(encodeFrame(fileId, { records: [packed], attachments, ancestry: commits.ancestry }));
  });
  return { ...summarizeCommit(packed), bytes: bundle.finish() };
}

async function replaceFile<T>(path: string, write: (sink: ByteSink) => T): Promise<T> {
  const folder = new FolderDirectory(dirname(path));
  attempt('make', folder.location, () => mkdirSync(folder.folder, { recursive: true }));
  const temporary = `${basename(path)}.${randomBytes(6).toString('hex')}.tmp`;
  const file = folder.create(temporary);
  try {
    const result = write(file);
    await file.sync();
    folder.rename(temporary, basename(path));
    await folder.syncNames();
    return result;
  } finally {
    file.close();
    await folder.delete(temporary);
  }
}
