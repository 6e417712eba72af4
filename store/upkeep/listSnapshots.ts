import { withCommitFile } from '../commit/CommitFile.js';
import { type CommitRecord, liveDocumentsOf } from '../commit/CommitRecord.js';
import { isBucket } from '../copies/addresses.js';
import { type IndexLocation, withLocation } from '../IndexLocation.js';

export interface CommitSummary {
  /** What `rollback` takes. */
  generation: number;
  /** ISO 8601. */
  time: string;
  documents: number;
  segments: number;
  bytes: number;
}

/** The commits that an index keeps, or the backups at `s3://bucket/path`, newest first. */
export async function listSnapshots(location: IndexLocation): Promise<CommitSummary[]> {
  if (isBucket(location)) {
    const { listBackups } = await import('../copies/places.js');
    return summarizeCommits(await listBackups(location));
  }
  return withLocation(location, (directory) => withCommitFile(directory, ({ records }) => summarizeCommits(records)));
}

export function summarizeCommits(records: readonly CommitRecord[]): CommitSummary[] {
  return records.map(summarizeCommit).reverse();
}

export function summarizeCommit(record: CommitRecord): CommitSummary {
  const segments = record.shards.flat();
  return {
    generation: record.generation,
    time: new Date(record.time).toISOString(),
    documents: liveDocumentsOf(record),
    segments: segments.length,
    bytes: segments.reduce((sum, { bytes }) => sum + bytes, 0),
  };
}
