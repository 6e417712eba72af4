import type { Index } from '../../shards/local/Index.js';

export interface IndexSize {
  documents: number;
  shards: number;
  segments: number;
  /** Of the segments that are in use. */
  bytes: number;
}

export function sizeOf({ snapshot, documentCount, shardCount }: Index): IndexSize {
  const bytes = snapshot.views.reduce((sum, { segment }) => sum + segment.file.size, 0);
  return { documents: documentCount, shards: shardCount, segments: snapshot.views.length, bytes };
}
