import type { Deadline } from '../../../engine/search/Deadline.js';
import type { NearestPlan } from '../../../engine/search/vectors/findNearest.js';
import type { VectorSimilarity } from '../../../engine/types/Descriptor.js';
import { VECTOR } from '../../../engine/types/vector.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { sortOrderOf } from '../../../grammar/CompiledRequest.js';
import { comparePlaces, type ShardMatch, type Tie } from '../../Shard.js';
import { SPACE_TYPES } from '../layout/knnVectors.js';
import type { ClusterField } from '../layout/Layout.js';
import { addressOf, MOST_HITS, type PointInTime } from '../PointInTime.js';
import { type Dsl, OpenSearchError } from '../replies.js';

/** How many candidates a graph is searched for, at least. Lucene's engine would stop at `k`. */
const LEAST_CANDIDATES = 100;
const NEAREST_FIRST = [sortOrderOf('_score')];

/** The `k` nearest that pass `filter`, keyed as a local index keys them. A tie is the number of a write, and then an address. */
export async function findNearest(
  point: PointInTime,
  filter: Dsl,
  { field, similarity, exact, ...probe }: NearestPlan,
  k: number,
  deadline: Deadline,
): Promise<ShardMatch[]> {
  if (k > MOST_HITS) {
    const fault = `OpenSearch finds at most ${MOST_HITS} neighbours, and "${point.index.name}" was asked for ${k}.`;
    throw new CallaError('LIMIT', `${fault} Lower nearest.k.`);
  }
  const { path, scansVectors } = point.layout.field(field) as ClusterField;
  const vector = VECTOR.show(probe.vector);
  const sort = ['_score', point.layout.kind === 'home' ? 'sequence' : '_seq_no'];
  const ask = (query: Dsl) => point.search({ query, size: k, sort, _source: false }, deadline);

  const params = { field: path, query_value: vector, space_type: SPACE_TYPES[similarity] };
  const query = { bool: { filter: [filter, { exists: { field: path } }] } };
  const inFull = () => ask({ script_score: { query, script: { lang: 'knn', source: 'knn_score', params } } });
  const byGraph = () =>
    ask({ knn: { [path]: { vector, k: Math.max(k, LEAST_CANDIDATES), filter } } }).catch((error) => {
      // An index without the setting `index.knn` has no graph, and its mapping does not say so.
      if (error instanceof OpenSearchError && error.message.includes('not built for ANN')) return inFull();
      throw error;
    });

  const { hits } = await (exact || scansVectors ? inFull() : byGraph());
  const matches = hits.hits.map((hit) => {
    const [score, sequence] = hit.sort as number[];
    const address = addressOf(hit);
    const tie: Tie = [sequence, ...address];
    return { keys: [closenessOf(score, similarity)], tie, score: Math.fround(score), address };
  });
  return matches.sort((a, b) => comparePlaces(NEAREST_FIRST, a, b));
}

/** The cosine, the dot product or the negated square of the distance that gave this score. */
function closenessOf(score: number, similarity: VectorSimilarity): number {
  if (similarity === 'cosine') return Math.fround(2 * score - 1);
  return Math.fround(score > 1 ? score - 1 : Math.max(1 - 1 / score, -1e38));
}
