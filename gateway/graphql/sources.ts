import type { Aggregated, AggregationResult, Bucket, Hit, SearchResult } from '../../grammar/SearchResult.js';
import type { StoredDocument } from '../../shards/Shard.js';
import type { Entry } from '../catalog/Listing.js';

// What the resolvers of each GraphQL type are given. `codegen.yml` names these.

export type BucketSource = Bucket;
export type DocumentSource = StoredDocument;
export type IndexSource = Entry;
export type TopHitSource = NonNullable<AggregationResult['hits']>[number];

export interface SearchSource extends SearchResult {
  hits: HitSource[];
}

export interface HitSource extends Hit {
  /** What `returns` named, when more than that had to be fetched. */
  returned?: string[];
  /** By `highlightKey`, for the ways of highlighting after the first. */
  otherHighlights?: Map<string, Hit['highlights']>;
}

export interface AggregableSource {
  aggregations?: Aggregated;
}
