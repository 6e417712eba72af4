import { WINDOW } from '../kernels/layout.js';
import { Meter } from '../memory/Meter.js';
import { columnOf } from '../search/columnOf.js';
import type { Deadline } from '../search/Deadline.js';
import type { Steps } from '../search/runInSlices.js';
import type { Column, Dictionary, Segment } from '../segment/Segment.js';
import { BatchValues } from './Aggregator.js';

/** A batch should hold about this many values of any one column. */
const VALUES_PER_BATCH = 8 * WINDOW;

/** Reading a term costs ten times what counting it does, so its hash serves later searches until memory is collected. */
const knownHashes = new WeakMap<Dictionary, WeakRef<Float64Array>>();

/** The buffers of a batch. Aggregators at one depth take it in turn, so thousands of them need only one set. */
export class BatchBuffers {
  readonly values = new BatchValues();
  readonly weights = new BatchValues();
  /** The rows for the aggregators below. */
  readonly slots: number[] = [];
  readonly parents: number[] = [];
}

/** What the aggregators of one run share. */
export class Workspace {
  /** Counts what is garbage once the partials are made. */
  readonly states: Meter;
  readonly partials: Meter;
  /** How many matches of the segment under way make a batch. Columns with many values for each make it fewer. */
  batchSize = WINDOW;
  private spent = 0;
  private segment: Segment | undefined;
  private readonly byDepth: BatchBuffers[] = [];
  private readonly hashes = new Map<Dictionary, Float64Array>();

  constructor(deadline: Deadline) {
    this.states = new Meter(deadline.memory, 'aggregations');
    this.partials = new Meter(deadline.memory, 'aggregations');
  }

  /** Adds up work that is less than a step. Tells when it has made one, after which the caller should yield. */
  spend(shareOfStep: number): boolean {
    this.spent += shareOfStep;
    if (this.spent < 1) return false;
    this.spent = 0;
    return true;
  }

  buffersAt(depth: number): BatchBuffers {
    this.byDepth[depth] ??= new BatchBuffers();
    return this.byDepth[depth];
  }

  *column(segment: Segment, field: string): Steps<Column | undefined> {
    if (segment !== this.segment) this.enter(segment);
    const column = yield* columnOf(segment, field);
    const fitting = Math.ceil((VALUES_PER_BATCH * segment.documentCount) / (column?.valueCount || 1));
    this.batchSize = Math.min(this.batchSize, fitting);
    return column;
  }

  /** Room for the hash of each term of a dictionary of the segment under way. 0 stands for one that is not yet known. */
  hashesOf(dictionary: Dictionary): Float64Array {
    let hashes = this.hashes.get(dictionary);
    if (hashes === undefined) {
      this.states.add(8 * dictionary.size);
      hashes = knownHashes.get(dictionary)?.deref() ?? new Float64Array(dictionary.size);
      knownHashes.set(dictionary, new WeakRef(hashes));
      this.hashes.set(dictionary, hashes);
    }
    return hashes;
  }

  private enter(segment: Segment): void {
    for (const { byteLength } of this.hashes.values()) this.states.add(-byteLength);
    this.hashes.clear();
    this.segment = segment;
    this.batchSize = WINDOW;
  }
}
