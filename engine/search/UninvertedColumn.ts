import type { Bits } from '../kernels/kernels.js';
import type { Column, ColumnValues, DocId, Terms } from '../segment/Segment.js';
import type { Pair } from '../types/Descriptor.js';
import type { Steps } from './runInSlices.js';
import { listDocs, listedDocs, setBit } from './SegmentScope.js';

/** A step of un-inverting, in postings. Opening a term's list costs as much as reading `perTerm` of them. */
const STEP = { postings: 1 << 16, perTerm: 32 };

export function* uninvert(terms: Terms, documentCount: number): Steps<UninvertedColumn> {
  // Shifted by one while it is filled, so that each entry ends up as the start of the next document.
  const starts = new Int32Array(documentCount + 2);
  yield* eachList(terms, (docs) => {
    for (let i = 0; i < docs.length; i++) starts[docs[i] + 2]++;
  });
  let single = true;
  for (let i = 1; i < starts.length; i++) {
    single &&= starts[i] <= 1;
    starts[i] += starts[i - 1];
    if (i % STEP.postings === 0) yield;
  }
  const ordinals = new Int32Array(starts[documentCount + 1]);
  yield* eachList(terms, (docs, ordinal) => {
    for (let i = 0; i < docs.length; i++) ordinals[starts[docs[i] + 1]++] = ordinal;
  });
  return new UninvertedColumn(terms, starts, ordinals, single);
}

function* eachList(terms: Terms, visit: (docs: Int32Array, ordinal: number) => void): Steps {
  for (let stream = terms.stream(), done = 0; stream.next(); ) {
    const docs = stream.postings().docs();
    visit(docs, stream.ordinal);
    done += STEP.perTerm + docs.length;
    if (done < STEP.postings) continue;
    done = 0;
    yield;
  }
}

/** A field's postings turned round in memory: each document's distinct terms, as ordinals. */
export class UninvertedColumn implements Column {
  readonly bounds: Pair;
  readonly hasMinors = false;

  /** The ordinals of document i run from `starts[i]` to `starts[i + 1]`. */
  constructor(
    readonly dictionary: Terms,
    private readonly starts: Int32Array,
    private readonly ordinals: Int32Array,
    readonly single: boolean,
  ) {
    this.bounds = [0, Math.max(0, dictionary.size - 1)];
  }

  get bytes(): number {
    return this.starts.byteLength + this.ordinals.byteLength;
  }

  get valueCount(): number {
    return this.ordinals.length;
  }

  firstValue(doc: DocId): number {
    return this.starts[doc];
  }

  major(index: number): number {
    return this.ordinals[index];
  }

  minor(): number {
    return 0;
  }

  read(docs: Int32Array, docCount: number): ColumnValues {
    const { starts, ordinals } = this;
    let count = 0;
    for (let i = 0; i < docCount; i++) count += starts[docs[i] + 1] - starts[docs[i]];
    const owners = new Int32Array(count);
    const majors = new Float64Array(count);
    for (let i = 0, at = 0; i < docCount; i++) {
      for (let index = starts[docs[i]]; index < starts[docs[i] + 1]; index++, at++) {
        owners[at] = i;
        majors[at] = ordinals[index];
      }
    }
    return { count, owners, majors, minors: new Float64Array(count) };
  }

  markRange(low: number, high: number, _rough: boolean, base: DocId, among: Bits, into: Bits): void {
    const { starts, ordinals } = this;
    for (let i = 0, count = listDocs(among, base); i < count; i++) {
      const doc = listedDocs[i];
      for (let index = starts[doc]; index < starts[doc + 1]; index++) {
        if (ordinals[index] >= low && ordinals[index] <= high) setBit(into, doc - base);
      }
    }
  }
}
