import type { Schema } from '../../engine/schema/Schema.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Query } from '../../grammar/Query.js';
import type { OptionNames } from '../../grammar/unknownOptions.js';
import { type IndexOptions, STORAGE_OPTIONS } from '../IndexOptions.js';
import type { LoadRefusal } from './SliceMapper.js';

/** The options of an index apply when the load opens it. An index that is already open keeps its own. */
export interface LoadOptions
  extends Omit<IndexOptions, 'readOnly' | 'create' | 'idleMs' | 'refreshMs' | 'persistMs' | 'backlogBytes' | 'hooks'> {
  /** Builds aside, then takes the place of all documents and of the schema. Containers stay. */
  replace?: boolean;
  /** Threads that build. Default: one for each core, up to 8. With 0, all is done on this thread. */
  workers?: number;
  /** The most bytes of input that a worker builds at once. Default 64 MB. */
  segmentSize?: number;
  /** About how large the input is, so that the workers get equal shares. */
  expectedBytes?: number;
  /** `skip` counts a bad row and goes on. Default `fail`: the load ends, and nothing is changed. */
  onBad?: 'fail' | 'skip';
  /** Hears of each skipped row, in the order of the input. */
  onRefusal?(refusal: LoadRefusal): void;
  onProgress?(progress: LoadProgress): void;
  /** Every document that is written or replaced must match this, or the load is `FORBIDDEN`. */
  guard?: Query;
  /** As for a write. */
  strictGuard?: boolean;
  signal?: AbortSignal;
}

export const LOAD_OPTIONS: OptionNames<LoadOptions> = {
  ...STORAGE_OPTIONS,
  replace: 0,
  workers: 0,
  segmentSize: 0,
  expectedBytes: 0,
  onBad: 0,
  onRefusal: 0,
  onProgress: 0,
  guard: 0,
  strictGuard: 0,
  signal: 0,
};

export interface LoadProgress {
  phase: 'building' | 'merging';
  /** Estimates, while workers are under way. */
  documents: number;
  bytes: number;
}

export interface LoadReport {
  /** Rows that were indexed. */
  documents: number;
  skipped: number;
  /** Rows that lost their place to a later row with the same id, and a few such ids. */
  repeatedIds: number;
  repeatedExamples: string[];
  /** Documents of the index that the load replaced by id. */
  replaced: number;
  /** Documents in the index now. Under a guard, those that match it. */
  total: number;
  shards: number;
  segments: number;
  /** @internal Slices that were built twice, because an earlier one gave a dynamic field another type. */
  rebuiltSlices: number;
  schema: Schema;
}

export interface ReindexOptions extends Pick<LoadOptions, 'workers' | 'signal'> {
  /** Merged into the present schema: a field that it does not name stays as it is, even if its type was a guess. */
  schema?: Schema;
  /** Default: as many as now. */
  shards?: number;
  onProgress?(progress: ReindexProgress): void;
}

export const REINDEX_OPTIONS: OptionNames<ReindexOptions> = {
  schema: 0,
  shards: 0,
  workers: 0,
  onProgress: 0,
  signal: 0,
};

export interface ReindexProgress extends Pick<LoadProgress, 'phase' | 'documents'> {
  /** Grows by the documents that are written meanwhile. */
  total: number;
}

/** The index as the swap left it. */
export interface ReindexReport {
  documents: number;
  shards: number;
  schema: Schema;
}

export function loadCancelled(): CallaError {
  return new CallaError('CANCELLED', 'The load was cancelled, and nothing was changed.');
}
