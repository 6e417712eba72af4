import type { MappedDocument } from '../schema/mapDocument.js';
import { KeywordBuilder } from './fields/FieldBuilder.js';
import type { ByteSink } from './files.js';
import { doubleList } from './NumberList.js';
import { RowsBuilder } from './rows/RowsBuilder.js';
import { StoredWriter } from './stored/StoredWriter.js';
import { writeSegment } from './writeSegment.js';

/** Gathers documents in memory and writes them as one segment. If `add` throws, the builder must be dropped. */
export class SegmentBuilder {
  private readonly ids = new KeywordBuilder({ name: '_id', type: 'keyword', column: true });
  private readonly rows = new RowsBuilder();
  private readonly sequences = doubleList();
  private readonly blocks: { bytes: Uint8Array; documents: number; primer: Uint8Array | undefined }[] = [];
  private blockBytes = 0;
  private readonly stored = new StoredWriter((block, documents, primer) => {
    this.blocks.push({ bytes: new Uint8Array(block), documents, primer });
    this.blockBytes += block.length;
  });

  get documentCount(): number {
    return this.sequences.length;
  }

  /** About what `finish` will need at its peak. */
  get bytesUsed(): number {
    return (
      this.blockBytes + this.rows.bytesUsed + this.stored.bytesUsed + this.ids.bytesUsed + this.sequences.bytesUsed
    );
  }

  /** Sequence numbers must rise. */
  add(document: MappedDocument, sequence: number): void {
    const doc = this.documentCount;
    this.sequences.push(sequence);
    this.ids.add(doc, [document.id]);
    this.stored.add(document.source);
    this.rows.add(document);
  }

  finish(sink: ByteSink): void {
    const { blocks, sequences } = this;
    this.stored.flush();
    writeSegment(
      {
        sequences: sequences.items.subarray(0, sequences.length),
        ids: this.ids.contents(),
        rows: this.rows.contents(),
        stored(add) {
          for (const { bytes, documents, primer } of blocks) add(bytes, documents, primer);
        },
      },
      sink,
    );
  }
}
