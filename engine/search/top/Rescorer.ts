import type { Explanation } from '../../../grammar/SearchResult.js';
import type { DocId } from '../../segment/Segment.js';

/** Turns what the query gave a document of one segment into its final score. Both are rounded to 32 bits. */
export interface Rescorer {
  apply(doc: DocId, score: number): number;
  explain(doc: DocId, given: Explanation): Explanation;
  /** What the query must give for the final score to reach `floor`. Too low costs time; too high loses hits. */
  floorFor(floor: number): number;
}

export function inTurn(first: Rescorer | undefined, second: Rescorer | undefined): Rescorer | undefined {
  if (first === undefined || second === undefined) return first ?? second;
  return {
    apply: (doc, score) => second.apply(doc, first.apply(doc, score)),
    explain: (doc, given) => second.explain(doc, first.explain(doc, given)),
    floorFor: (floor) => first.floorFor(second.floorFor(floor)),
  };
}
