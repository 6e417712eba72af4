import { CallaError } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { shown } from '../../grammar/Input.js';
import { hasVectors, type ShardReader } from '../Shard.js';

/** The request for the member with this number: of the neighbours, its own, by the ties that it gave them. */
export function withOwnNeighbours(request: CompiledRequest, number: number, member: ShardReader): CompiledRequest {
  const { nearest, vectors } = request;
  if (vectors && !hasVectors(member)) return { ...request, vectors: undefined };
  if (nearest?.stage?.name !== 'rank') return request;
  const found = nearest.stage.found.flatMap(({ tie, score }) =>
    tie[0] === number ? { tie: tie.slice(1), score } : [],
  );
  return { ...request, nearest: { ...nearest, stage: { ...nearest.stage, found } } };
}

/** A cosine does not compare with a distance. */
export function checkSpacesAgree({ nearest }: CompiledRequest, members: readonly ShardReader[]): void {
  if (nearest === undefined) return;
  const similarityIn = (member: ShardReader): string | undefined => member.fields.get(nearest.field)?.space?.similarity;
  const [first, ...rest] = members.filter(similarityIn);
  const other = rest.find((member) => similarityIn(member) !== similarityIn(first));
  if (other === undefined) return;
  throw new CallaError(
    'BAD_QUERY',
    `${shown(nearest.field)} has the similarity ${similarityIn(first)} in "${first.name}" and ${similarityIn(other)} in ` +
      `"${other.name}", so its neighbours cannot be compared. Search them apart, or reindex one with the same.`,
  );
}
