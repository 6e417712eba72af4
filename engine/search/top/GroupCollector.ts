import { Meter } from '../../memory/Meter.js';
import type { SearchMemory } from '../../memory/SearchMemory.js';
import type { Segment } from '../../segment/Segment.js';
import type { Collector, SegmentCollector } from '../Collector.js';
import { columnOf } from '../columnOf.js';
import { GroupSet } from '../GroupSet.js';
import type { Steps } from '../runInSlices.js';
import { groupReader } from './KeyReader.js';

const NO_SCORES = new Float32Array(0);
const DOCS_PER_STEP = 4096;
const RANK_BYTES = 32;

/** Lists the groups that `distinct` makes of all the matches. */
export class GroupCollector implements Collector {
  readonly groups: GroupSet;
  private readonly seenBytes: Meter;

  constructor(
    private readonly field: string,
    memory: SearchMemory,
  ) {
    this.groups = new GroupSet(memory);
    this.seenBytes = new Meter(memory, 'groups');
  }

  *forSegment(segment: Segment): Steps<SegmentCollector> {
    const { groups, seenBytes } = this;
    const reader = groupReader(this.field, yield* columnOf(segment, this.field));
    const seen = new Set<number>();
    seenBytes.clear();
    const add = (docs: Int32Array): void => {
      const ranks = reader.ranks(docs, NO_SCORES, docs.length);
      for (let i = 0; i < docs.length; i++) {
        if (seen.has(ranks[i])) continue;
        if (reader.ranksAreExact) {
          seen.add(ranks[i]);
          seenBytes.add(RANK_BYTES);
        }
        groups.add(reader.key(docs[i], 0));
      }
    };
    return (docs, count) => inSteps(add, docs.subarray(0, count));
  }
}

function* inSteps(add: (docs: Int32Array) => void, docs: Int32Array): Steps {
  for (let from = 0; from < docs.length; from += DOCS_PER_STEP) {
    add(docs.subarray(from, from + DOCS_PER_STEP));
    yield;
  }
}
