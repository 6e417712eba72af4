import { CallaError } from '../../grammar/CallaError.js';
import type { ValueSink } from './columns/ColumnWriter.js';
import { MAX_SEGMENT_DOCUMENTS } from './format.js';
import { doubleList } from './NumberList.js';
import type { DocId, SegmentView } from './Segment.js';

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

/** Stands before a sink when the documents of the merged segments alternate, as those of several shards do. */
export class Interleaving implements ValueSink {
  /** Triples of a document and its two numbers. */
  private readonly held = doubleList();

  constructor(private readonly sink: ValueSink) {}

  add(doc: DocId, first: number, second = 0): void {
    this.held.push(doc);
    this.held.push(first);
    this.held.push(second);
  }

  /** Passes on what it holds by rising document, and within one in the order given. */
  flush(): void {
    const { items, length } = this.held;
    const order = Array.from({ length: length / 3 }, (_, i) => i * 3).sort((a, b) => items[a] - items[b]);
    for (const at of order) this.sink.add(items[at], items[at + 1], items[at + 2]);
    this.held.length = 0;
  }
}
