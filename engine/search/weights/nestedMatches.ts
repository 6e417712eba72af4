import { constant } from '../../plan/boolPlan.js';
import type { NestedCondition, Plan } from '../../plan/Plan.js';
import { splitsAt } from '../../plan/planNested.js';
import { Deletions } from '../../segment/Deletions.js';
import type { Elements, Segment, SegmentView } from '../../segment/Segment.js';
import { SegmentScope } from '../SegmentScope.js';
import { anyOf, BoolSet } from '../sets/BoolSet.js';
import { columnSet } from '../sets/ColumnSet.js';
import type { DocSet } from '../sets/DocSet.js';
import { OwnerSet } from '../sets/OwnerSet.js';
import { type Corpus, Expansion } from './Expansion.js';
import type { Weight } from './Weight.js';

/**
 * A document with several objects on the way to the path is asked element by element, as if those were the documents
 * of a small segment. Any other has at most one object there, so its own fields answer.
 */
export function nestedMatches(
  condition: NestedCondition,
  corpus: Corpus,
  weightOf: (plan: Plan, corpus: Corpus) => Weight,
): Weight['matches'] {
  const flat = weightOf(condition.element, corpus);
  const byArray = new Expansion(corpus, function* (segment) {
    const arrays: { elements: Elements; view: SegmentView; weight: Weight }[] = [];
    for (const elements of segment.arrays.filter(({ path }) => splitsAt(condition, path))) {
      // A weight reads only the rows of a segment, unless its plan names ids, which none between brackets may.
      const view = { segment: elements as unknown as Segment, deletions: Deletions.NONE };
      const inner: Corpus = { views: [view], deadline: corpus.deadline, expansions: [] };
      const weight = weightOf(elements.path === condition.path ? condition.element : constant(condition, 0), inner);
      for (const expansion of inner.expansions) yield* expansion.prepare(0);
      arrays.push({ elements, view, weight });
    }
    return arrays;
  });

  return (scope) => {
    const sets: DocSet[] = [];
    const split: DocSet[] = [];
    let isAllSplit = false;
    for (const { elements, view, weight } of byArray.get(scope.index)) {
      const matching = weight.matches(scope.own(new SegmentScope(view, 0, scope.deadline)));
      if (matching !== undefined) sets.push(new OwnerSet(scope, elements, matching));
      split.push(columnSet(scope, elements.counts, -Infinity, Infinity) as DocSet);
      isAllSplit ||= elements.counts.valueCount === scope.segment.documentCount;
    }
    const whole = isAllSplit ? undefined : flat.matches(scope);
    if (whole !== undefined) sets.push(split.length === 0 ? whole : new BoolSet(scope, [whole], [], 0, split));
    return sets.length > 0 ? anyOf(scope, sets) : undefined;
  };
}
