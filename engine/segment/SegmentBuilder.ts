import type { MappedDocument } from '../schema/mapDocument.js';
import { type FieldBuilder, fieldBuilder, KeywordBuilder } from './fields/FieldBuilder.js';
import type { ByteSink } from './files.js';
import { doubleList } from './NumberList.js';
import { StoredWriter } from './stored/StoredWriter.js';
import { writeSegment } from './writeSegment.js';

/** Gathers documents in memory and writes them as one segment. If `add` throws, the builder must be dropped. */
export class SegmentBuilder {
  private readonly ids = new KeywordBuilder({ name: '_id', type: 'keyword', column: true });
  private readonly fields = new Map<string, FieldBuilder>();
  private readonly sequences = doubleList();
  private readonly blocks: { bytes: Uint8Array; documents: number }[] = [];
  private blockBytes = 0;
  private fieldBytes = 0;
  private readonly stored = new StoredWriter((block, documents) => {
    this.blocks.push({ bytes: new Uint8Array(block), documents });
    this.blockBytes += block.length;
  });

  get documentCount(): number {
    return this.sequences.length;
  }

  /** About what `finish` will need at its peak. */
  get bytesUsed(): number {
    return this.blockBytes + this.fieldBytes + this.stored.bytesUsed + this.ids.bytesUsed + this.sequences.bytesUsed;
  }

  /** Sequence numbers must rise. */
  add(document: MappedDocument, sequence: number): void {
    const doc = this.documentCount;
    this.sequences.push(sequence);
    this.ids.add(doc, [document.id]);
    this.stored.add(document.source);
    for (const { field, values } of document.fields) {
      let builder = this.fields.get(field.name);
      if (builder === undefined) {
        builder = fieldBuilder(field);
        this.fields.set(field.name, builder);
      }
      const before = builder.bytesUsed;
      builder.add(doc, values);
      this.fieldBytes += builder.bytesUsed - before;
    }
  }

  finish(sink: ByteSink): void {
    const { blocks, sequences } = this;
    this.stored.flush();
    writeSegment(
      {
        sequences: sequences.items.subarray(0, sequences.length),
        ids: this.ids.contents(),
        fields: Array.from(this.fields.values(), (field) => field.contents()),
        stored(add) {
          for (const { bytes, documents } of blocks) add(bytes, documents);
        },
      },
      sink,
    );
  }
}
