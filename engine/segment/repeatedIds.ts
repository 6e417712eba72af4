import { TermMerger } from './dictionary/TermMerger.js';
import type { DocId, Segment } from './Segment.js';

const IDS_IN_STEP = 8192;

/**
 * For each id that occurs more than once, its documents in order, deleted or not. One pass over the sorted ids, which
 * also yields an empty list now and then, so that its caller can rest.
 */
export function* repeatedIds(segments: readonly Segment[]): Iterable<{ segment: number; doc: DocId }[]> {
  const unique = segments.map(({ ids, documentCount }) => ids.terms.size === documentCount);
  if (segments.length === 1 && unique[0]) return;
  const ids = new TermMerger(segments.map((segment) => segment.ids.terms));
  const { holders } = ids;
  for (let seen = 1; ids.next(); seen++) {
    if (seen % IDS_IN_STEP === 0) yield [];
    if (holders.length === 1 && (unique[holders[0].index] || holders[0].stream.postings().count === 1)) continue;
    yield holders.flatMap(({ index, stream }) =>
      Array.from(stream.postings().docs(), (doc) => ({ segment: index, doc })),
    );
  }
}
