import type { Plan } from '../plan/Plan.js';
import type { SegmentView } from '../segment/Segment.js';
import { intList } from '../segment/write/NumberList.js';
import type { SegmentCollector } from './Collector.js';
import type { Deadline } from './Deadline.js';
import { SegmentScope } from './SegmentScope.js';
import { Tallier } from './Tallier.js';
import { weightOf } from './weights/weightOf.js';

/** Every live match in one segment, rising. */
export function matchingDocs(view: SegmentView, plan: Plan, deadline: Deadline): Int32Array {
  const found = intList();
  const collect: SegmentCollector = (docs, count) => {
    for (let i = 0; i < count; i++) found.push(docs[i]);
  };
  const scope = new SegmentScope(view, 0, deadline);
  try {
    const matches = weightOf(plan, { views: [view], deadline, expansions: [] }).matches(scope);
    const tallier = matches && new Tallier(scope, matches, [], [{ unselected: undefined, collectors: [collect] }]);
    while (tallier?.step()) deadline.check();
  } finally {
    scope.release();
  }
  return found.items.subarray(0, found.length);
}
