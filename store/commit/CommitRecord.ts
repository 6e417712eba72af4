import { CallaError } from '../../grammar/CallaError.js';
import type { Version } from './Lineage.js';

/** One state of an index, across all its shards. Plain JSON; every string that names a file names one for good. */
export interface CommitRecord {
  /** Tells this index and its backups from every other. */
  indexId: string;
  /** Rises with every commit. */
  revision: number;
  /** Rises with every change that a user could see. A merge leaves it as it is. */
  generation: number;
  /** Changes with the generation, and unlike it means the same in every copy. Records of format 1 have none. */
  version?: Version;
  /** Milliseconds since 1970. */
  time: number;
  /** The number that the next document written will get. */
  sequence: number;
  keepCommits: number;
  schema: string;
  /** The version of the analysis. Records of format 1 have none, and were analysed by version 1. */
  analysis?: number;
  /** Each shard's segments, oldest first. */
  shards: SegmentRecord[][];
  containers: [name: string, file: string][];
  /** It is a copy that is kept current, and takes no write until it is promoted. */
  follower?: true;
}

export interface SegmentRecord {
  file: string;
  bytes: number;
  /** Deleted ones included. */
  documents: number;
  deletions?: { file: string; count: number };
}

export function followerRefusal(name: string): CallaError {
  const remedy = 'Write to its leader, or make it writable with calla promote.';
  return new CallaError('READ_ONLY', `${name} is a follower. ${remedy}`);
}

export function filesOf(records: readonly CommitRecord[]): Set<string> {
  const files = new Set<string>();
  for (const { schema, shards, containers } of records) {
    files.add(schema);
    for (const [, file] of containers) files.add(file);
    for (const segments of shards) {
      for (const { file, deletions } of segments) {
        files.add(file);
        if (deletions !== undefined) files.add(deletions.file);
      }
    }
  }
  return files;
}

export function liveDocumentsOf(record: CommitRecord): number {
  return record.shards.flat().reduce((sum, { documents, deletions }) => sum + documents - (deletions?.count ?? 0), 0);
}

/** The records that are kept once `record` follows `history`. A merge takes the place of the state that it merged. */
export function historyWith(history: readonly CommitRecord[], record: CommitRecord): CommitRecord[] {
  return [...history.filter(({ generation }) => generation !== record.generation), record].slice(-record.keepCommits);
}
