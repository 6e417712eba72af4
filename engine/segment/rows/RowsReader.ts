import { ColumnReader } from '../columns/ColumnReader.js';
import { PackedArray } from '../columns/PackedArray.js';
import { FieldReader } from '../fields/FieldReader.js';
import type { SegmentInput } from '../file/SegmentInput.js';
import type { ElementsMeta, RowsMeta } from '../format.js';
import type { Elements, Rows, Segment } from '../Segment.js';

export abstract class RowsReader implements Rows {
  readonly documentCount: number;
  readonly fieldNames: readonly string[];
  abstract readonly arrays: readonly Elements[];
  private readonly fields: Map<string, FieldReader>;

  constructor(body: SegmentInput, meta: RowsMeta) {
    this.documentCount = meta.documentCount;
    this.fields = new Map(meta.fields.map((field) => [field.name, new FieldReader(body, field)]));
    this.fieldNames = [...this.fields.keys()];
  }

  field(name: string): FieldReader | undefined {
    return this.fields.get(name);
  }
}

export class ElementsReader extends RowsReader implements Elements {
  readonly path: string;
  readonly counts: ColumnReader;
  readonly owners: PackedArray;
  readonly arrays: readonly Elements[];

  constructor(
    readonly parent: Segment | Elements,
    body: SegmentInput,
    meta: ElementsMeta,
  ) {
    super(body, meta);
    this.path = meta.path;
    this.counts = new ColumnReader(body, meta.counts, undefined);
    this.owners = new PackedArray(body, meta.owners);
    this.arrays = (meta.arrays ?? []).map((inner) => new ElementsReader(this, body, inner));
  }
}
