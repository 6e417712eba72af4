import { planQuery } from '../../engine/plan/planQuery.js';
import { Deadline } from '../../engine/search/Deadline.js';
import { matchingDocs } from '../../engine/search/matchingDocs.js';
import type { SegmentView } from '../../engine/segment/Segment.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { compileRequest } from '../../grammar/compileRequest.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { IndexSnapshot } from '../IndexSnapshot.js';

export function compileFor(
  { mapping, limits }: Pick<IndexSnapshot, 'mapping' | 'limits'>,
  request: string | SearchRequest,
): CompiledRequest {
  return compileRequest(request, { limits, hasField: (name) => mapping.field(name) !== undefined }).compiled;
}

/** Plans a request once, and gives the way to find its live matches in any segment of the snapshot. */
export function matchesIn(snapshot: IndexSnapshot, request: CompiledRequest): (view: SegmentView) => Int32Array {
  const { mapping, limits } = snapshot;
  const filter = [request.query, ...request.selections.map(({ query }) => query)];
  const plan = planQuery({ type: 'bool', filter }, mapping, { ...request, limits, warn: () => {} });
  return (view) => matchingDocs(view, plan, new Deadline(limits.searchMs));
}
