import type { ReadableFile } from '../../engine/segment/files.js';
import { openSegment } from '../../engine/segment/openSegment.js';
import type { Segment } from '../../engine/segment/Segment.js';
import { schemaIn, segmentIn, unsealedFile } from '../commit/CommitFile.js';
import type { CommitRecord } from '../commit/CommitRecord.js';
import type { Directory } from '../directory/Directory.js';
import { Pacer } from '../Pacer.js';

/** Throws unless `file` passes its checksums, and is what `record` says of `name`. It closes the file. */
export async function verifyFile(file: ReadableFile, name: string, record: CommitRecord): Promise<void> {
  const entry = record.shards.flat().find((segment) => segment.file === name);
  if (entry !== undefined) await verifySegment(segmentIn(file, entry));
  // A schema that no reader would open must not take the place of one that works.
  else if (name === record.schema) schemaIn(file);
  else unsealedFile(file);
}

export async function isWholeSegment(directory: Directory, name: string): Promise<boolean> {
  try {
    await verifySegment(openSegment(directory.open(name)));
    return true;
  } catch {
    return false;
  }
}

async function verifySegment(segment: Segment): Promise<void> {
  const pacer = new Pacer();
  try {
    for (const _ of segment.verifyInSteps()) if (pacer.due) await pacer.rest();
  } finally {
    segment.close();
  }
}
