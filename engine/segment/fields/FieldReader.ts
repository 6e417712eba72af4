import type { Pointer } from '../../kernels/heap.js';
import { kernels } from '../../kernels/kernels.js';
import type { Scratch } from '../../kernels/Scratch.js';
import type { Bm25Parameters } from '../../schema/Field.js';
import type { FieldType } from '../../types/Descriptor.js';
import { isAnalysed } from '../../types/fieldTypes.js';
import { ColumnReader } from '../columns/ColumnReader.js';
import type { Deletions } from '../Deletions.js';
import { DictionaryReader } from '../dictionary/DictionaryReader.js';
import type { SegmentInput } from '../file/SegmentInput.js';
import type { FieldMeta } from '../format.js';
import { PostingsReader } from '../postings/PostingsReader.js';
import type { SegmentField } from '../Segment.js';
import { sumOverDeleted } from '../sumOverDeleted.js';
import { VectorsReader } from '../vectors/VectorsReader.js';

const NORMS_BYTES = 32 + 256 * 4;

export class FieldReader implements SegmentField {
  readonly type: FieldType;
  readonly documents: number;
  readonly totalLength: number;
  readonly terms: DictionaryReader | undefined;
  readonly values: DictionaryReader | undefined;
  readonly column: ColumnReader | undefined;
  readonly lengths: ColumnReader | undefined;
  readonly overlong: ColumnReader | undefined;
  readonly breaks: PostingsReader | undefined;
  readonly vectors: VectorsReader | undefined;

  constructor(
    private readonly file: SegmentInput,
    private readonly meta: FieldMeta,
  ) {
    this.type = meta.type;
    this.documents = meta.documents;
    this.totalLength = meta.totalLength;
    this.terms = meta.terms && new DictionaryReader(file, meta.terms, isAnalysed(meta));
    this.values = meta.values && new DictionaryReader(file, meta.values, false);
    this.column = meta.column && new ColumnReader(file, meta.column, this.values ?? this.terms);
    this.lengths = meta.lengths && new ColumnReader(file, meta.lengths, undefined);
    this.overlong = meta.overlong && new ColumnReader(file, meta.overlong, undefined);
    this.breaks = meta.breaks && new PostingsReader(file, meta.breaks.at, meta.breaks.count, true);
    this.vectors = meta.vectors && new VectorsReader(file, meta.vectors, this.column as ColumnReader);
  }

  liveDocuments(deletions: Deletions): number {
    return this.documents - this.sumDeleted('documents', deletions, Math.sign);
  }

  liveLength(deletions: Deletions): number {
    return this.totalLength - this.sumDeleted('length', deletions, Number);
  }

  openNorms(scratch: Scratch, { k1, b }: Bm25Parameters, averageLength: number): Pointer {
    const norms = scratch.allocate(NORMS_BYTES);
    const { majors, owners } = this.lengths as ColumnReader;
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
    return sumOverDeleted(this, what, deletions, { all: () => some(deletions.docs()), some });
  }
}
