import type { Field } from '../../schema/Field.js';
import type { FieldContents } from '../fields/writeField.js';
import { intList } from '../NumberList.js';
import { type Code, codeOf } from './Code.js';

/** What a vector and its code take beside their numbers. */
const OBJECT_BYTES = 512;

/** Gathers a vector field. Its column says only which documents have a vector. */
export class VectorBuilder {
  bytesUsed = 0;
  private readonly docs = intList();
  private readonly vectors: Float32Array[] = [];
  private readonly codes: Code[] = [];

  constructor(private readonly field: Field) {}

  add(doc: number, [vector]: readonly Float32Array[]): void {
    this.docs.push(doc);
    this.vectors.push(vector);
    this.codes.push(codeOf(vector));
    this.bytesUsed += vector.byteLength + OBJECT_BYTES;
  }

  contents(): FieldContents {
    const { field, docs, vectors, codes } = this;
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
      },
    };
  }
}
