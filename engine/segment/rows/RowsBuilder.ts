import type { IndexedValues } from '../../schema/Field.js';
import { type FieldBuilder, fieldBuilder } from '../fields/FieldBuilder.js';
import { intList } from '../NumberList.js';
import type { RowsContents } from './writeRows.js';

/** Gathers the fields of documents, and those of their elements in builders of its own kind. */
export class RowsBuilder {
  bytesUsed = 0;
  private count = 0;
  private readonly fields = new Map<string, { builder: FieldBuilder; counted: number }>();
  private readonly arrays = new Map<string, RowsBuilder>();
  /** For elements: pairs of a document and how many it has. */
  private readonly counts = intList();

  add({ fields, arrays }: IndexedValues): void {
    const doc = this.count++;
    for (const { field, values } of fields) {
      let entry = this.fields.get(field.name);
      if (entry === undefined) {
        const builder = fieldBuilder(field);
        entry = { builder, counted: builder.bytesUsed };
        this.fields.set(field.name, entry);
      }
      entry.builder.add(doc, values);
      const { bytesUsed } = entry.builder;
      this.bytesUsed += bytesUsed - entry.counted;
      entry.counted = bytesUsed;
    }
    for (const { path, elements } of arrays) {
      const builder = this.arrays.get(path) ?? new RowsBuilder();
      this.arrays.set(path, builder);
      const before = builder.bytesUsed;
      builder.counts.push(doc);
      builder.counts.push(elements.length);
      for (const element of elements) builder.add(element);
      this.bytesUsed += builder.bytesUsed - before;
    }
  }

  contents(): RowsContents {
    return {
      documentCount: this.count,
      fields: Array.from(this.fields.values(), ({ builder }) => builder.contents()),
      arrays: Array.from(this.arrays, ([path, builder]) => ({
        ...builder.contents(),
        path,
        counts(sink) {
          const { items, length } = builder.counts;
          for (let i = 0; i < length; i += 2) sink.add(items[i], items[i + 1], 0);
        },
      })),
    };
  }
}
