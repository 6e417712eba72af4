import type { Field } from '../../schema/Field.js';
import type { FieldContents } from '../fields/writeField.js';
import { intList } from '../NumberList.js';
import { type Code, codeOf } from './Code.js';
import { draftOf } from './draft.js';
import { rotated } from './rotation.js';

/** What a vector, its code and its draft take beside their numbers. */
const OBJECT_BYTES = 768;

/** Gathers a vector field. Its column says only which documents have a vector. */
export class VectorBuilder {
  bytesUsed = 0;
  private readonly docs = intList();
  private readonly vectors: Float32Array[] = [];
  private readonly codes: Code[] = [];
  private readonly drafts: Uint8Array[] = [];

  constructor(private readonly field: Field) {}

  add(doc: number, [vector]: readonly Float32Array[]): void {
    this.docs.push(doc);
    this.vectors.push(vector);
    const values = rotated(vector);
    const draft = draftOf(values);
    this.codes.push(codeOf(values));
    this.drafts.push(draft);
    this.bytesUsed += vector.byteLength + draft.length + OBJECT_BYTES;
  }

  contents(): FieldContents {
    const { field, docs, vectors, codes, drafts } = this;
    return {
      name: field.name,
      type: field.type,
      column(sink) {
        for (let i = 0; i < docs.length; i++) sink.add(docs.items[i], 0, 0);
      },
      vectors: {
        dimensions: vectors[0].length,
        count: vectors.length,
        vector: (ordinal) => vectors[ordinal],
        code: (ordinal) => codes[ordinal],
        draft: (ordinal) => drafts[ordinal],
      },
    };
  }
}
