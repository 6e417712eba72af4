import type { SegmentOutput } from '../file/SegmentOutput.js';
import type { ColumnMeta } from '../format.js';
import { PackedArrayWriter } from './PackedArray.js';

/** Writes values by rising document. The arrays of owners and minors start only once they have something to say. */
class ColumnWriter {
  private readonly majors: PackedArrayWriter;
  private minors: PackedArrayWriter | undefined;
  private owners: PackedArrayWriter | undefined;
  private lastDoc = -1;
  private single = true;
  private least = Infinity;
  private greatest = -Infinity;

  constructor(private readonly output: SegmentOutput) {
    this.majors = new PackedArrayWriter(output);
  }

  add(doc: number, major: number, minor: number): void {
    if (doc !== this.majors.count) this.owners ??= this.startArray((index) => index);
    if (minor !== 0) this.minors ??= this.startArray(() => 0);
    this.owners?.add(doc);
    this.minors?.add(minor);
    this.majors.add(major);
    if (doc === this.lastDoc) this.single = false;
    if (major < this.least) this.least = major;
    if (major > this.greatest) this.greatest = major;
    this.lastDoc = doc;
  }

  finish(): ColumnMeta {
    const empty = this.majors.count === 0;
    return {
      majors: this.majors.finish(),
      minors: this.minors?.finish(),
      owners: this.owners?.finish(),
      single: this.single,
      least: empty ? 0 : this.least,
      greatest: empty ? 0 : this.greatest,
    };
  }

  private startArray(valueAt: (index: number) => number): PackedArrayWriter {
    const array = new PackedArrayWriter(this.output);
    for (let index = 0; index < this.majors.count; index++) array.add(valueAt(index));
    return array;
  }
}

export interface ValueSink {
  add(doc: number, major: number, minor: number): void;
}

export function writeColumn(output: SegmentOutput, fill: (sink: ValueSink) => void): ColumnMeta {
  const writer = new ColumnWriter(output);
  fill(writer);
  return writer.finish();
}
