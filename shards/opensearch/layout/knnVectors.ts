import type { Mapping } from '../../../engine/schema/Mapping.js';
import { withoutVectors } from '../../../engine/segment/vectors/withVectors.js';
import type { VectorSimilarity, VectorSpace } from '../../../engine/types/Descriptor.js';
import type { CompiledRequest } from '../../../grammar/CompiledRequest.js';
import { MAX_DIMENSIONS } from '../../../grammar/Nearest.js';
import type { Document } from '../../../grammar/SearchResult.js';
import { shownVectors } from '../../local/planNearest.js';
import type { Property } from './Layout.js';

/** The k-NN plugin's names for the similarities. It scores each as Calla does. */
export const SPACE_TYPES: Record<VectorSimilarity, string> = {
  cosine: 'cosinesimil',
  dot: 'innerproduct',
  euclidean: 'l2',
};

/** Lucene's engine needs no native library, and applies a filter while it searches. */
export function knnProperty({ dimensions, similarity }: VectorSpace): Property {
  const method = { name: 'hnsw', engine: 'lucene', space_type: SPACE_TYPES[similarity] };
  return { type: 'knn_vector', dimension: dimensions, method };
}

/** Undefined for what Calla has no like of: bytes, bits, other spaces, and those that only a trained model knows. */
export function spaceOfKnn({ dimension, data_type = 'float', space_type, method }: Property): VectorSpace | undefined {
  const named = space_type ?? (method as Property | undefined)?.space_type ?? 'l2';
  const similarity = (Object.keys(SPACE_TYPES) as VectorSimilarity[]).find((name) => SPACE_TYPES[name] === named);
  const fits = typeof dimension === 'number' && dimension <= MAX_DIMENSIONS && data_type === 'float';
  return similarity && fits ? { dimensions: dimension, similarity } : undefined;
}

/** OpenSearch keeps a document with all its vectors. This leaves those that a local index would show. */
export function withShownVectors(
  document: Document,
  request: Pick<CompiledRequest, 'fields' | 'vectors'>,
  mapping: Mapping,
): Document {
  const shown = shownVectors(request, mapping);
  return withoutVectors(document, { vectorFields: mapping.vectorFields.filter(({ name }) => !shown.includes(name)) });
}
