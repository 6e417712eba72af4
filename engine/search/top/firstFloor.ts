import { type BlockPostings, kernels } from '../../kernels/kernels.js';
import { DOCS } from '../../kernels/layout.js';
import { listedDocs, type SegmentScope } from '../SegmentScope.js';
import { floorAt } from './TopCollector.js';

/**
 * A floor that the best `size` matches of any of these terms reach, from the first block of the weightiest. Without
 * one, most of the offers of a search are made in that block, and are soon pushed off the page again.
 */
export function firstFloor(terms: readonly BlockPostings[], size: number, { deletions }: SegmentScope): number {
  let lead = terms[0];
  for (let i = 1; i < terms.length; i++) if (kernels.ceilingOf(terms[i]) > kernels.ceilingOf(lead)) lead = terms[i];
  let wanted = size;
  for (let i = deletions.count === 0 ? 0 : kernels.readBlock(lead, 0, DOCS); i-- > 0; ) {
    if (deletions.has(listedDocs[i])) wanted++;
  }
  const score = kernels.scoreReached(lead, wanted);
  return score > 0 ? floorAt(score) : -Infinity;
}
