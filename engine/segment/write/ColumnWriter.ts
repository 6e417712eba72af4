import type { ColumnMeta } from '../format.js';
import { LaneWriter } from './LaneWriter.js';
import type { SegmentOutput } from './SegmentOutput.js';

/** Writes values by rising document. The lanes of owners and minors start only once they have something to say. */
export class ColumnWriter {
  private readonly majors: LaneWriter;
  private minors: LaneWriter | undefined;
  private owners: LaneWriter | undefined;
  private lastDoc = -1;
  private single = true;
  private least = Infinity;
  private greatest = -Infinity;

  constructor(private readonly output: SegmentOutput) {
    this.majors = new LaneWriter(output);
  }

  add(doc: number, major: number, minor: number): void {
    if (doc !== this.majors.count) this.owners ??= this.startLane((index) => index);
    if (minor !== 0) this.minors ??= this.startLane(() => 0);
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

  private startLane(valueAt: (index: number) => number): LaneWriter {
    const lane = new LaneWriter(this.output);
    for (let index = 0; index < this.majors.count; index++) lane.add(valueAt(index));
    return lane;
  }
}
