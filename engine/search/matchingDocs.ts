import type { Plan } from '../plan/Plan.js';
import { intList } from '../segment/NumberList.js';
import type { SegmentView } from '../segment/Segment.js';
import { CollectingPass, type SegmentCollector } from './Collector.js';
import type { Deadline } from './Deadline.js';
import { SegmentScope } from './SegmentScope.js';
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
    const pass = matches && new CollectingPass(scope, matches, [], [{ unselected: undefined, collectors: [collect] }]);
    while (pass?.step()) deadline.check();
  } finally {
    scope.release();
  }
  return found.items.subarray(0, found.length);
}
