import type { ErrorCode } from '../grammar/CallaError.js';
import type { Query } from '../grammar/Query.js';
import type { Document } from '../grammar/SearchResult.js';
import type { Transaction } from './containers/IndexContainers.js';

export type Id = string | number | bigint;

/** One step of a batch. */
export type Operation<Doc = Document> =
  | { put: Doc }
  /** For an id known to be new: nothing is looked up, and so nothing is replaced. */
  | { insert: Doc }
  | { update: Id; fields: Partial<Doc> }
  | { delete: Id };

export interface WriteOptions {
  /** False resolves as soon as the write can be searched here, and persists it within `persistMs`. */
  durable?: boolean;
  /** `skip` writes the good documents, and returns the refusals. Default `fail`: one refusal refuses all. */
  onBad?: 'fail' | 'skip';
  /** Every document that is written, replaced or deleted must match this, or the write is `FORBIDDEN`. */
  guard?: Query;
  /** Changes to containers that commit with this write, or not at all. */
  transaction?: Transaction;
}

export interface WriteResult {
  /** Documents put, inserted or updated. */
  put: number;
  /** Documents that existed, and were deleted. */
  deleted: number;
  /** The id of each document counted in `put`, generated ones included. */
  ids: string[];
  refused: Refusal[];
}

export interface Refusal {
  /** The place of the operation in its batch, from 0. */
  position: number;
  code: ErrorCode;
  message: string;
}

export interface MergeOptions {
  /** For each shard. Default 1. */
  maxSegments?: number;
  signal?: AbortSignal;
  /** From 0 to 1, over all shards. */
  onProgress?(fraction: number): void;
}
