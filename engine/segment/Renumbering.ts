import { CallaError } from '../../grammar/CallaError.js';
import { MAX_SEGMENT_DOCUMENTS } from './format.js';
import type { SegmentView } from './Segment.js';

/** Where the live documents of some segments go in their merge: in the order of writing. */
export interface Renumbering {
  /** For each segment, the merged number of each document, or -1 if it is deleted. */
  readonly newDocs: readonly Int32Array[];
  /** Of the merged documents, rising. */
  readonly sequences: Float64Array;
  /** The segments are not simply one after another. */
  readonly interleaved: boolean;
}

export function renumber(views: readonly SegmentView[]): Renumbering {
  const count = views.reduce((sum, { segment, deletions }) => sum + segment.documentCount - deletions.count, 0);
  if (count > MAX_SEGMENT_DOCUMENTS) {
    throw new CallaError(
      'LIMIT',
      `A segment cannot hold more than ${MAX_SEGMENT_DOCUMENTS} documents. Use more shards.`,
    );
  }
  const given = new Float64Array(count);
  let next = 0;
  const newDocs = views.map(({ segment, deletions }) =>
    new Int32Array(segment.documentCount).map((_, doc) => {
      if (deletions.has(doc)) return -1;
      given[next] = segment.sequence(doc);
      return next++;
    }),
  );
  const interleaved = given.some((sequence, i) => i > 0 && sequence < given[i - 1]);
  if (!interleaved) return { newDocs, sequences: given, interleaved };

  const sequences = given.toSorted();
  for (const docs of newDocs) {
    for (let doc = 0, place = 0; doc < docs.length; doc++) {
      if (docs[doc] < 0) continue;
      place = sequences.indexOf(given[docs[doc]], place);
      docs[doc] = place;
    }
  }
  return { newDocs, sequences, interleaved };
}
