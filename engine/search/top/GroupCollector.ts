import type { Segment } from '../../segment/Segment.js';
import { keyIdentity, type SortKey } from '../Candidate.js';
import type { Collector, SegmentCollector } from '../Collector.js';
import { groupReader } from './KeyReader.js';

const NO_SCORES = new Float32Array(0);

/** Lists the groups that `distinct` makes of all the matches. */
export class GroupCollector implements Collector {
  private readonly found = new Map<unknown, SortKey>();

  constructor(private readonly field: string) {}

  get groups(): SortKey[] {
    return [...this.found.values()];
  }

  forSegment(segment: Segment): SegmentCollector {
    const reader = groupReader(this.field, segment);
    const seen = new Set<number>();
    return (docs, count) => {
      const ranks = reader.ranks(docs, NO_SCORES, count);
      for (let i = 0; i < count; i++) {
        if (seen.has(ranks[i])) continue;
        if (reader.ranksAreExact) seen.add(ranks[i]);
        const key = reader.key(docs[i], 0);
        this.found.set(keyIdentity(key), key);
      }
    };
  }
}
