import { HEAVY_COST, planningCost } from '../../engine/plan/planningCost.js';
import { planQuery } from '../../engine/plan/planQuery.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import { Deadline } from '../../engine/search/Deadline.js';
import { matchingDocs } from '../../engine/search/matchingDocs.js';
import { runInSlices } from '../../engine/search/runInSlices.js';
import type { SegmentView } from '../../engine/segment/Segment.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { compileRequest } from '../../grammar/compileRequest.js';
import type { SearchRequest } from '../../grammar/SearchRequest.js';
import type { IndexSnapshot } from '../IndexSnapshot.js';
import { type RemoteView, remoteView } from '../merge/remoteViews.js';
import { Pacer } from '../Pacer.js';
import { type RemoteMapping, remoteMapping } from '../threads/remoteMapping.js';
import { runElsewhere } from '../threads/runElsewhere.js';
import type { Workload } from '../threads/Thread.js';

export interface MatchTask {
  mapping: RemoteMapping;
  request: CompiledRequest;
  views: RemoteView[];
}

const MATCHING: Workload = { script: 'store/writer/matchWorker.js', threads: 2 };

export function compileFor(
  { mapping, limits }: Pick<IndexSnapshot, 'mapping' | 'limits'>,
  request: string | SearchRequest,
): CompiledRequest {
  return compileRequest(request, { limits, hasField: (name) => mapping.field(name) !== undefined }).compiled;
}

/** The live matches in each of `views`, rising. A request that would take long to plan leaves this thread. */
export async function matchesIn(
  views: readonly SegmentView[],
  mapping: Mapping,
  request: CompiledRequest,
): Promise<Int32Array[]> {
  const here = (): Promise<Int32Array[]> => matchesHere(views, mapping, request);
  if (planningCost(request) <= HEAVY_COST) return here();
  const task: MatchTask = { mapping: remoteMapping(mapping), request, views: views.map(remoteView) };
  return runElsewhere(MATCHING, task, here);
}

export async function matchesHere(
  views: readonly SegmentView[],
  mapping: Mapping,
  request: CompiledRequest,
): Promise<Int32Array[]> {
  const { limits } = mapping;
  const filter = [request.query, ...request.selections.map(({ query }) => query)];
  const plan = planQuery({ type: 'bool', filter }, mapping, { ...request, limits });
  const pacer = new Pacer();
  const matches: Int32Array[] = [];
  for (const view of views) {
    const deadline = new Deadline(limits.searchMs);
    matches.push(await runInSlices(matchingDocs(view, plan, deadline), deadline));
    if (pacer.due) await pacer.rest();
  }
  return matches;
}
