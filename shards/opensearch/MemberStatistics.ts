import type { Deadline } from '../../engine/search/Deadline.js';
import { type Statistics, statisticsOf } from '../../engine/search/Statistics.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { ClusterIndex } from './ClusterIndex.js';
import type { Layout } from './layout/Layout.js';
import { type Cause, describeCause } from './replies.js';

interface TermVectors {
  error?: Cause;
  term_vectors?: Record<
    string,
    { field_statistics?: { doc_count: number; sum_ttf: number }; terms: Record<string, { doc_freq?: number }> }
  >;
}

/**
 * The statistics by which OpenSearch itself scores, and so with deleted documents in them. They cannot be asked of a
 * point in time, so each is kept as it was first read: the pages of one snapshot then agree on every score.
 */
export class MemberStatistics {
  private readonly known: Statistics = new Map();

  constructor(
    private readonly index: ClusterIndex,
    private readonly layout: Layout,
    private readonly shardCount: number,
  ) {}

  /** `wanted` has the terms by the name of their field. */
  async of(wanted: ReadonlyMap<string, ReadonlySet<string>>, deadline: Deadline): Promise<Statistics> {
    const statistics: Statistics = new Map();
    const reads = Array.from(wanted, async ([name, terms]) => {
      const unknown = [...terms].filter((term) => !this.known.get(name)?.terms.has(term));
      if (unknown.length > 0) await this.read(name, unknown, deadline);
      const known = statisticsOf(this.known, name);
      const counts = Array.from(terms, (term) => [term, known.terms.get(term) ?? 0] as const);
      statistics.set(name, { ...known, terms: new Map(counts) });
    });
    await Promise.all(reads);
    return statistics;
  }

  /** Asks each shard for the term vectors of a made-up document that holds the terms. */
  private async read(name: string, terms: string[], deadline: Deadline): Promise<void> {
    const { path = name, text } = this.layout.field(name) ?? {};
    const doc = { [text?.filledFrom ?? path]: terms };
    const ask = {
      doc,
      fields: [path],
      per_field_analyzer: { [path]: 'keyword' },
      term_statistics: true,
      positions: false,
      offsets: false,
    };
    const docs = (await this.index.shardRoutings(this.shardCount, deadline)).map((routing) => ({ ...ask, routing }));
    const request = { method: 'POST', path: '/_mtermvectors', body: { docs } } as const;
    const shards = (await this.index.request<{ docs: TermVectors[] }>(request, deadline)).docs.map((shard) => {
      if (shard.error === undefined) return shard.term_vectors?.[path];
      const message = `A shard of the OpenSearch member "${this.index.name}" answered ${describeCause(shard.error)}.`;
      throw new CallaError('SHARD_FAILED', message);
    });
    const sum = (count: (shard: (typeof shards)[number]) => number | undefined) =>
      shards.reduce((total, shard) => total + Math.max(0, count(shard) ?? 0), 0);

    const field = statisticsOf(this.known, name);
    field.documents ||= sum((shard) => shard?.field_statistics?.doc_count);
    field.totalLength ||= sum((shard) => shard?.field_statistics?.sum_ttf);
    for (const term of terms)
      if (!field.terms.has(term))
        field.terms.set(
          term,
          sum((shard) => shard?.terms[term]?.doc_freq),
        );
  }
}
