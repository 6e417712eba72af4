import type { Postings } from '../../segment/Segment.js';
import { type FieldStatistics, type Statistics, statisticsOf } from '../Statistics.js';
import type { Corpus } from './Expansion.js';

/** One term's postings in each segment, looked up once. */
export class TermLookup {
  private readonly found: (Postings | null | undefined)[];

  constructor(
    private readonly corpus: Corpus,
    private readonly field: string,
    readonly term: string,
  ) {
    this.found = new Array(corpus.views.length);
    corpus.lookups?.push(this);
  }

  postings(index: number): Postings | undefined {
    let postings = this.found[index];
    if (postings === undefined) {
      postings = this.corpus.views[index].segment.field(this.field)?.terms?.postings(this.term) ?? null;
      this.found[index] = postings;
    }
    return postings ?? undefined;
  }

  liveCount(index: number): number {
    return this.postings(index)?.liveCount(this.corpus.views[index].deletions) ?? 0;
  }

  gather(statistics: Statistics): void {
    let count = 0;
    for (let i = 0; i < this.found.length; i++) count += this.liveCount(i);
    gatherField(statistics, this.corpus, this.field).terms.set(this.term, count);
  }
}

/** The field's entry, filled with its live totals when it is first asked for. */
export function gatherField(statistics: Statistics, corpus: Corpus, name: string): FieldStatistics {
  const known = statistics.get(name);
  if (known !== undefined) return known;
  const totals = statisticsOf(statistics, name);
  for (const { segment, deletions } of corpus.views) {
    const field = segment.field(name);
    totals.documents += field?.liveDocuments(deletions) ?? 0;
    totals.totalLength += field?.liveLength(deletions) ?? 0;
  }
  return totals;
}
