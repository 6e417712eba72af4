import type { Bits } from '../../kernels/kernels.js';
import { WINDOW } from '../../kernels/layout.js';
import type { DocId } from '../../segment/Segment.js';
import { listDocs, listedDocs } from '../SegmentScope.js';
import { type Scorer, windowScores } from '../scorers/Scorer.js';

/** Where `scoreWindow` puts them, by place in `listedDocs`. */
export const listedScores = new Float32Array(WINDOW);

/** Lists and scores the documents of `matching`, all of which match. Returns how many there are. */
export function scoreWindow(scorer: Scorer, base: DocId, matching: Bits): number {
  const count = listDocs(matching, base);
  if (scorer.uniform) {
    listedScores.fill(scorer.maxScore, 0, count);
  } else if (count > 0) {
    for (let i = 0; i < count; i++) windowScores[listedDocs[i] - base] = 0;
    scorer.addScores(base, matching);
    // Scorers use the list too.
    listDocs(matching, base);
    for (let i = 0; i < count; i++) listedScores[i] = windowScores[listedDocs[i] - base];
  }
  return count;
}
