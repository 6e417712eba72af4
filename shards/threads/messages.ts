import type { Schema } from '../../engine/schema/Schema.js';
import type { Statistics } from '../../engine/search/Statistics.js';
import type { ErrorData } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { Limits } from '../../grammar/limits.js';
import type { Query } from '../../grammar/Query.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { SearchResult } from '../../grammar/SearchResult.js';
import type { ShardAnswer, ShardPage } from '../Shard.js';

/** Names an object of the main thread of which a worker holds a copy. */
export type CopyId = number;

/** What a worker needs to make its copy of an object. Each is sent to a worker once. */
export type Original = { id: CopyId } & (
  | { kind: 'segment'; name: string; size: number; source: number | Uint8Array }
  | { kind: 'deletions'; docs: Int32Array }
  | { kind: 'mapping'; schema: Schema; plugins: readonly string[]; limits: Limits }
  | {
      kind: 'snapshot';
      name: string;
      shardCount: number;
      documentCount: number;
      mapping: CopyId;
      views: [segment: CopyId, deletions: CopyId][];
    }
);

/** A tree of readers, as a worker can build it again. */
export type ReaderOutline =
  | { kind: 'local'; snapshot: CopyId }
  | { kind: 'alias'; name: string; members: ReaderOutline[] }
  | { kind: 'restricted'; inner: ReaderOutline; filter: Query };

/** The query step over some of a snapshot's segments. */
export interface QueryJob {
  kind: 'query';
  snapshot: CopyId;
  part: number[];
  request: CompiledRequest;
  statistics: Statistics;
  page: ShardPage;
}

/** A whole search. */
export interface SearchJob {
  kind: 'search';
  reader: ReaderOutline;
  name: string;
  limits: Limits;
  request: SearchRequest;
}

export type Job = QueryJob | SearchJob;
export type ResultOf<J extends Job> = J extends QueryJob ? ShardAnswer : SearchResult;

export interface Call {
  number: number;
  job: Job;
  /** The objects that the job names and the worker has not been sent before. */
  originals: Original[];
  timeoutMs: number;
  /** Shared. Set to 1 when the job should stop. */
  cancelFlag?: Int32Array;
}

export type ToWorker = Call | { forget: CopyId };
export type FromWorker = 'ready' | { number: number; result: unknown } | { number: number; error: ErrorData | Error };
