import type { SegmentView } from '../../engine/segment/Segment.js';
import type { IndexSnapshot } from '../../store/IndexSnapshot.js';

/** What searching needs of an index's snapshot. A worker thread makes its own copy of this much. */
export interface SearchedSnapshot
  extends Pick<IndexSnapshot, 'name' | 'mapping' | 'plugins' | 'limits' | 'hooks' | 'documentCount'> {
  readonly shards: { readonly length: number };
  /** The segments of all shards. */
  readonly views: readonly SegmentView[];
  retain(): unknown;
  release(): void;
}
