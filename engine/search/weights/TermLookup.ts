import type { Postings } from '../../segment/Segment.js';
import { type FieldStatistics, type Statistics, statisticsOf } from '../Statistics.js';
import { CorpusField } from './CorpusField.js';
import type { Corpus } from './Expansion.js';

/** One term's postings in each segment, looked up once. */
export class TermLookup {
  private readonly found: (Postings | null | undefined)[];
  private total: number | undefined;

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

  /** Over all the segments. */
  liveTotal(): number {
    this.total ??= this.corpus.termCounts?.of(this.field, this.term, () => this.findAll()) ?? this.findAll();
    return this.total;
  }

  gather(statistics: Statistics): void {
    gatherField(statistics, this.corpus, this.field).terms.set(this.term, this.liveTotal());
  }

  /** Finds the postings of every segment, and counts their live documents. */
  private findAll(): number {
    const { found } = this;
    const { dictionaries, hasDeletions } = CorpusField.of(this.corpus.views, this.field);
    dictionaries.find(this.term, found);
    let total = 0;
    for (let i = 0; i < found.length; i++) total += hasDeletions ? this.liveCount(i) : (found[i]?.count ?? 0);
    return total;
  }
}

/** The field's entry, filled with its live totals when it is first asked for. */
export function gatherField(statistics: Statistics, corpus: Corpus, name: string): FieldStatistics {
  const known = statistics.get(name);
  if (known !== undefined) return known;
  const totals = statisticsOf(statistics, name);
  const { documents, totalLength } = CorpusField.of(corpus.views, name);
  totals.documents = documents;
  totals.totalLength = totalLength;
  return totals;
}
