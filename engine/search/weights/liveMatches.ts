import { kernels } from '../../kernels/kernels.js';
import { WINDOW } from '../../kernels/layout.js';
import { SegmentScope } from '../SegmentScope.js';
import { DocBits } from '../sets/DocBits.js';
import type { Corpus } from './Expansion.js';
import type { Weight } from './Weight.js';

/** Every live match in one segment, found a window at a time. */
export function* liveMatches(weight: Weight, { views, deadline }: Corpus, index: number): Generator<void, DocBits> {
  const bits = new DocBits(views[index].segment.documentCount);
  const scope = new SegmentScope(views[index], index, deadline);
  try {
    const matches = weight.matches(scope);
    const window = scope.newBits();
    for (let base = 0; matches !== undefined && base < bits.documentCount; base += WINDOW) {
      kernels.clearBits(window);
      matches.mark(base, scope.liveDocs(base), window);
      bits.setWindow(base, window);
      yield;
    }
    return bits;
  } finally {
    scope.release();
  }
}
