import type { Schema } from '../../engine/schema/Schema.js';
import type { Limits } from '../../grammar/limits.js';
import type { MergeTask, RemoteDestination } from '../merge/MergeTask.js';
import type { WrittenFile } from '../writer/writeFile.js';
import type { BuiltSlice, SliceOrder } from './buildSlice.js';

export interface BuildTask extends SliceOrder {
  kind: 'build';
  schema: Schema;
  plugins: readonly string[];
  limits: Limits;
  to: RemoteDestination;
}

/** What the workers of a load are asked to do. A build gives a `BuiltSlice`, and a merge a `WrittenFile`. */
export type LoadTask = BuildTask | MergeTask;
export type LoadResult = BuiltSlice | WrittenFile;
