import type { Plan } from '../plan/Plan.js';
import { intList } from '../segment/NumberList.js';
import type { SegmentView } from '../segment/Segment.js';
import { CollectingPass, type SegmentCollector } from './Collector.js';
import type { Deadline } from './Deadline.js';
import { SegmentScope } from './SegmentScope.js';
import type { Corpus } from './weights/Expansion.js';
import { weightOf } from './weights/weightOf.js';

/** Every live match in one segment, rising. Work for `runInSlices`. */
export function* matchingDocs(view: SegmentView, plan: Plan, deadline: Deadline): Generator<void, Int32Array> {
  const found = intList();
  const collect: SegmentCollector = (docs, count) => {
    for (let i = 0; i < count; i++) found.push(docs[i]);
  };
  const corpus: Corpus = { views: [view], deadline, expansions: [] };
  const weight = weightOf(plan, corpus);
  for (const expansion of corpus.expansions) yield* expansion.prepare(0);
  const scope = new SegmentScope(view, 0, deadline);
  try {
    const matches = weight.matches(scope);
    const pass = matches && new CollectingPass(scope, matches, [], [{ unselected: undefined, collectors: [collect] }]);
    if (pass !== undefined) yield* pass.run();
  } finally {
    scope.release();
  }
  return found.items.subarray(0, found.length);
}
