import type { Pointer } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import type { Scratch } from '../../kernels/Scratch.js';
import type { FieldType } from '../../schema/Field.js';
import type { Bm25Parameters } from '../../schema/Similarity.js';
import type { Deletions } from '../Deletions.js';
import type { FieldMeta } from '../format.js';
import type { SegmentField } from '../Segment.js';
import { LaneColumn } from './LaneColumn.js';
import { PostingList } from './PostingList.js';
import type { SegmentFile } from './SegmentFile.js';
import { TermDictionary } from './TermDictionary.js';
import { tallyDeleted } from './tallyDeleted.js';

const NORMS_BYTES = 32 + 256 * 4;

export class FieldReader implements SegmentField {
  readonly type: FieldType;
  readonly documents: number;
  readonly totalLength: number;
  readonly longValues: number;
  readonly terms: TermDictionary | undefined;
  readonly values: TermDictionary | undefined;
  readonly column: LaneColumn | undefined;
  readonly lengths: LaneColumn | undefined;
  readonly overlong: LaneColumn | undefined;
  readonly breaks: PostingList | undefined;

  constructor(
    private readonly file: SegmentFile,
    private readonly meta: FieldMeta,
  ) {
    this.type = meta.type;
    this.documents = meta.documents;
    this.totalLength = meta.totalLength;
    this.longValues = meta.overlong?.majors.count ?? 0;
    this.terms = meta.terms && new TermDictionary(file, meta.terms, meta.type === 'text');
    this.values = meta.values && new TermDictionary(file, meta.values, false);
    this.column = meta.column && new LaneColumn(file, meta.column, this.values ?? this.terms);
    this.lengths = meta.lengths && new LaneColumn(file, meta.lengths, undefined);
    this.overlong = meta.overlong && new LaneColumn(file, meta.overlong, undefined);
    this.breaks = meta.breaks && new PostingList(file, meta.breaks.at, meta.breaks.count, true);
  }

  liveDocuments(deletions: Deletions): number {
    return this.documents - this.sumDeleted('documents', deletions, Math.sign);
  }

  liveLength(deletions: Deletions): number {
    return this.totalLength - this.sumDeleted('length', deletions, Number);
  }

  openNorms(scratch: Scratch, { k1, b }: Bm25Parameters, averageLength: number): Pointer {
    const norms = scratch.allocate(NORMS_BYTES);
    const { majors, owners } = this.lengths as LaneColumn;
    const bytes = this.meta.norms ?? 0;
    kernels.openNorms(norms, this.file.origin, bytes, majors.at, owners?.at ?? 0, majors.count, k1, b, averageLength);
    return norms;
  }

  private sumDeleted(what: string, deletions: Deletions, ofLength: (length: number) => number): number {
    const { lengths } = this;
    if (deletions.count === 0 || lengths === undefined) return 0;
    const some = (docs: Int32Array): number => {
      const { majors, count } = lengths.read(docs, docs.length);
      let sum = 0;
      for (let i = 0; i < count; i++) sum += ofLength(majors[i]);
      return sum;
    };
    return tallyDeleted(this, what, deletions, { all: () => some(deletions.docs()), some });
  }
}
