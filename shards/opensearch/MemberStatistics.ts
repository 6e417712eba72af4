import type { Deadline } from '../../engine/search/Deadline.js';
import { type Statistics, statisticsOf } from '../../engine/search/Statistics.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { ClusterIndex } from './ClusterIndex.js';
import type { Layout } from './layout/Layout.js';
import { NO_TERM } from './layout/termText.js';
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
    const unknown = Array.from(wanted, ([name, terms]) => {
      const known = this.known.get(name)?.terms;
      // A field's totals come only with a term.
      const asked = known === undefined && terms.size === 0 ? [NO_TERM] : [...terms];
      return { name, terms: asked.filter((term) => !known?.has(term)) };
      // Term vectors know nothing of nested documents, so those keep OpenSearch's own scores.
    }).filter(({ name, terms }) => terms.length > 0 && this.layout.field(name)?.nestedIn === undefined);
    if (unknown.length > 0) await this.read(unknown, deadline);
    const statistics: Statistics = new Map();
    for (const [name, terms] of wanted) {
      const known = statisticsOf(this.known, name);
      statistics.set(name, {
        ...known,
        terms: new Map(Array.from(terms, (term) => [term, known.terms.get(term) ?? 0])),
      });
    }
    return statistics;
  }

  /** Asks each shard, for each field, for the term vectors of a made-up document that holds the terms. */
  private async read(fields: readonly { name: string; terms: string[] }[], deadline: Deadline): Promise<void> {
    const routings = await this.index.shardRoutings(this.shardCount, deadline);
    const pathOf = (name: string): string => this.layout.field(name)?.path ?? name;
    const docs = fields.flatMap(({ name, terms }) => {
      const path = pathOf(name);
      const ask = {
        doc: { [this.layout.field(name)?.text?.filledFrom ?? path]: terms },
        fields: [path],
        per_field_analyzer: { [path]: 'keyword' },
        term_statistics: true,
        positions: false,
        offsets: false,
      };
      return routings.map((routing) => ({ ...ask, routing }));
    });
    const request = { method: 'POST', path: '/_mtermvectors', body: { docs } } as const;
    const { docs: replies } = await this.index.request<{ docs: TermVectors[] }>(request, deadline);
    for (const { name, terms } of fields) {
      const shards = replies.splice(0, routings.length).map((shard) => {
        if (shard.error === undefined) return shard.term_vectors?.[pathOf(name)];
        const message = `A shard of the OpenSearch member "${this.index.name}" answered ${describeCause(shard.error)}.`;
        throw new CallaError('SHARD_FAILED', message);
      });
      const sum = (count: (shard: (typeof shards)[number]) => number | undefined) =>
        shards.reduce((total, shard) => total + Math.max(0, count(shard) ?? 0), 0);

      const field = statisticsOf(this.known, name);
      field.documents ||= sum((shard) => shard?.field_statistics?.doc_count);
      field.totalLength ||= sum((shard) => shard?.field_statistics?.sum_ttf);
      for (const term of terms) {
        const count = sum((shard) => shard?.terms[term]?.doc_freq);
        if (!field.terms.has(term)) field.terms.set(term, count);
      }
    }
  }
}
