import type { Deletions } from '../../engine/segment/Deletions.js';
import type { Segment, SegmentView } from '../../engine/segment/Segment.js';

/** A segment that stays open for as long as anyone holds it. Its maker holds the first reference. */
export class SharedSegment {
  private references = 1;

  constructor(
    /** The name by which commits know it. */
    readonly name: string,
    readonly segment: Segment,
    /** Its content, if it is small enough to have no file of its own. */
    readonly attached?: Uint8Array,
  ) {}

  get isOpen(): boolean {
    return this.references > 0;
  }

  view(deletions: Deletions): SharedView {
    return { segment: this.segment, deletions, shared: this };
  }

  retain(): this {
    this.references++;
    return this;
  }

  release(): void {
    if (--this.references === 0) this.segment.close();
  }
}

export interface SharedView extends SegmentView {
  readonly shared: SharedSegment;
}

export function liveCount({ segment, deletions }: SegmentView): number {
  return segment.documentCount - deletions.count;
}
