import { PAGE_SIZE, TRANSIENT } from '../kernels/layout.js';
import type { ColumnReader } from './columns/ColumnReader.js';
import { PackedArray } from './columns/PackedArray.js';
import type { DictionaryReader } from './dictionary/DictionaryReader.js';
import { FieldReader } from './fields/FieldReader.js';
import { SegmentInput } from './file/SegmentInput.js';
import type { ReadableFile } from './files.js';
import { blocksAt, type DictionaryMeta, type SegmentMeta } from './format.js';
import { ElementsReader, RowsReader } from './rows/RowsReader.js';
import type { DocId, Elements, IdLayout, Segment } from './Segment.js';
import { StoredReader } from './stored/StoredReader.js';

/** A segment of format 1 or 2. Opening it reads its trailer and nothing else. */
export class SegmentReader extends RowsReader implements Segment {
  readonly ids: FieldReader & { terms: DictionaryReader; column: ColumnReader };
  readonly idLayout: IdLayout;
  readonly arrays: readonly Elements[];
  readonly stored: StoredReader;
  readonly vectorFields: readonly string[];
  private readonly body: SegmentInput;
  private readonly meta: SegmentMeta;
  private readonly sequences: PackedArray;
  /** The first sequence number if the others follow it without a gap, as in a bulk load of one shard; else -1. */
  private runStart: number | undefined;
  /** Every search asks each segment for it. */
  private firstSequence = 0;
  private readonly closeListeners: (() => void)[] = [];

  constructor(
    readonly file: ReadableFile,
    private readonly bodyLength: number,
    trailer: Buffer,
  ) {
    const checksumBytes = Math.ceil(bodyLength / PAGE_SIZE) * 4;
    const meta = JSON.parse(trailer.toString('utf8', checksumBytes)) as SegmentMeta;
    const body = new SegmentInput(file, bodyLength, trailer.subarray(0, checksumBytes));
    super(body, meta);
    this.meta = meta;
    this.body = body;
    this.ids = new FieldReader(body, meta.ids) as SegmentReader['ids'];
    const dictionary = meta.ids.terms as DictionaryMeta;
    this.idLayout = {
      file: body,
      ordinals: this.ids.column.majors.at,
      index: dictionary.at,
      blocks: blocksAt(dictionary),
    };
    this.arrays = (meta.arrays ?? []).map((elements) => new ElementsReader(this, body, elements));
    this.stored = new StoredReader(body, meta.stored);
    this.vectorFields = meta.fields.filter(({ vectors }) => vectors).map(({ name }) => name);
    this.sequences = new PackedArray(body, meta.sequences);
  }

  id(doc: DocId): string {
    return this.ids.terms.term(this.ids.column.major(doc));
  }

  sequence(doc: DocId): number {
    this.runStart ??= this.findRunStart();
    if (this.runStart >= 0) return this.runStart + doc;
    return doc === 0 ? this.firstSequence : this.sequences.value(doc);
  }

  firstDocAfter(sequence: number): DocId {
    return this.sequences.lowerBound(sequence + 1);
  }

  sources(docs: readonly DocId[], mostCharacters?: number): string[] {
    return this.stored.sources(docs, mostCharacters);
  }

  parts(): Record<string, number> {
    return { ...this.meta.parts, trailer: this.file.size - this.bodyLength };
  }

  verifyChecksums(): void {
    for (const _ of this.verifyInSteps());
  }

  *verifyInSteps(): Generator<void> {
    for (let page = 0; page < this.body.pageCount; page++) {
      this.body.loadPage(page, TRANSIENT);
      yield;
    }
  }

  onClose(listener: () => void): void {
    this.closeListeners.push(listener);
  }

  close(): void {
    for (const listener of this.closeListeners.splice(0)) listener();
    this.body.close();
  }

  private findRunStart(): number {
    const first = this.sequences.value(0);
    this.firstSequence = first;
    return this.sequences.value(this.documentCount - 1) - first === this.documentCount - 1 ? first : -1;
  }
}
