import type { Bm25Parameters, Field } from '../../../engine/schema/Field.js';
import type { FieldStatistics, Statistics } from '../../../engine/search/Statistics.js';
import type { ClusterField, Layout } from '../layout/Layout.js';
import type { Dsl } from '../replies.js';

/** A word or a phrase, as a query without a boost. */
export interface Word {
  query: Dsl;
  field: Field;
  /** Those whose idf OpenSearch adds up. */
  terms: readonly string[];
  boost: number;
  /** The document frequency to score by, in place of those of `terms`. */
  sharedCount?: number;
  /** A sloppy phrase has frequencies that are not whole numbers. */
  sloppy?: boolean;
  /** A phrase with a choice of terms, of which each shard weighs only those that it has. */
  hasChoices?: boolean;
}

/**
 * A boost can stand for the alias's idf, but not for its average length. So this undoes OpenSearch's BM25 to get the
 * frequency back, and applies the alias's, in 32-bit steps as the engine does.
 */
const RESCORE = `
  float k1 = (float) params.k1, b = (float) params.b, length = (float) doc[params.length].value;
  double ownWeight = params.ownWeight;
  for (def choice : params.choices) if (totalTermFreq(params.path, choice.term) == 0) ownWeight -= choice.idf;
  double share = Math.min(_score / ownWeight, 0.9999999);
  double frequency = k1 * (1 - b + b * length / params.ownAverage) * share / (1 - share);
  float f = (float) (params.sloppy ? Math.max(frequency, 1e-6) : Math.max(1, Math.round(frequency)));
  float weight = (float) params.weight;
  return weight - weight / (1f + f * (1f / (k1 * ((1f - b) + b * length / (float) params.average))));`;

const { fround } = Math;

/** Makes OpenSearch score words by the statistics of the whole alias instead of its own. */
export class WordScores {
  /** Whether any word has met statistics other than the member's own. */
  adjusted = false;

  constructor(
    private readonly layout: Layout,
    private readonly own: Statistics,
    readonly alias: Statistics,
  ) {}

  scored({ query, field, terms, boost, sharedCount, sloppy = false, hasChoices }: Word): Dsl {
    const own = this.own.get(field.name);
    const alias = this.alias.get(field.name) ?? own;
    const ownWeight = own === undefined ? 0 : idfOf(own, countsOf(own, terms));
    if (own === undefined || alias === undefined || ownWeight === 0) return boosted(query, boost);
    const weight = fround(fround(boost) * idfOf(alias, sharedCount ? [sharedCount] : countsOf(alias, terms)));
    const [ownAverage, average] = [averageOf(own), averageOf(alias)];
    const isOwn = weight === fround(fround(boost) * ownWeight) && average === ownAverage;
    this.adjusted ||= alias.documents !== own.documents;
    const { path, text } = this.layout.field(field.name) as ClusterField;
    const length = text?.length;
    if (isOwn && !hasChoices) return boosted(query, boost);
    if (length === undefined) return boosted(query, weight / ownWeight);

    const choices = hasChoices ? terms.map((term) => ({ term, idf: idfOf(own, countsOf(own, [term])) })) : [];
    const { k1, b } = field.similarity as Bm25Parameters;
    const params = { k1, b, path, length, choices, ownWeight, ownAverage, weight, average, sloppy };
    return { script_score: { query, script: { source: RESCORE, params } } };
  }
}

function boosted(query: Dsl, boost: number): Dsl {
  return boost === 1 ? query : { bool: { must: query, boost } };
}

function countsOf(field: FieldStatistics, terms: readonly string[]): number[] {
  return terms.map((term) => field.terms.get(term) ?? 0).filter((count) => count > 0);
}

export function idfOf({ documents }: FieldStatistics, counts: readonly number[]): number {
  const idf = (count: number) => fround(Math.log(1 + (Math.max(0, documents - count) + 0.5) / (count + 0.5)));
  return fround(counts.reduce((sum, count) => sum + idf(count), 0));
}

function averageOf({ totalLength, documents }: FieldStatistics): number {
  return fround(totalLength / documents);
}
