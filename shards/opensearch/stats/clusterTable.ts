import { Meter } from '../../../engine/memory/Meter.js';
import { weigh } from '../../../engine/memory/weigh.js';
import type { Deadline } from '../../../engine/search/Deadline.js';
import { runInSlices } from '../../../engine/search/runInSlices.js';
import { checkColumns } from '../../../engine/stats/checkColumns.js';
import { mergeTables } from '../../../engine/stats/mergeTables.js';
import { isOwn, type PartialTable, TALLY_KINDS, talliesFor } from '../../../engine/stats/PartialTable.js';
import type { QueryContext } from '../../../grammar/CompiledRequest.js';
import type { MetricAggregation } from '../../../grammar/SearchRequest.js';
import type { Figure, NamedStats } from '../../../grammar/stats/Stats.js';
import type { PercentilesReply } from '../aggregations/sketchScripts.js';
import { partialOf, requestsOf, type Translated } from '../aggregations/Translated.js';
import { translateMetric } from '../aggregations/translateMetric.js';
import type { PointInTime } from '../PointInTime.js';
import type { AggregationReply, Dsl } from '../replies.js';
import { type GroupSource, groupSource } from './groupSource.js';
import { partialTally } from './partialTally.js';

/** Each page reads all the matches again, so pages are large, but for those whose groups each bring a sketch. */
const PAGE_GROUPS = { plain: 10_000, sketched: 2000 };

/** What OpenSearch computes for one tally. */
interface Metric {
  figure: Figure;
  prefix: string;
  /** Undefined if the index lacks the field. */
  translated: Translated | undefined;
}

/** The table of the matches of `query`: every group, read a page at a time from a `composite` aggregation. */
export async function clusterTable(
  point: PointInTime,
  stats: NamedStats,
  query: Dsl,
  { timeZone }: QueryContext,
  deadline: Deadline,
): Promise<PartialTable> {
  const { layout } = point;
  checkColumns(stats, layout.mapping);
  const sources: GroupSource[] = [];
  for (const grouping of stats.by) sources.push(await groupSource(grouping, point, query, timeZone, deadline));
  const tallies = talliesFor(stats.figures, (figure, i): Metric => {
    return { figure, prefix: `f${i}`, translated: translateMetric(metricOf(figure), layout) };
  });
  const metrics = tallies.filter(isOwn);
  const isSketched = stats.figures.some(({ type }) => type === 'percentile' || type === 'distinct');
  const size = isSketched ? PAGE_GROUPS.sketched : PAGE_GROUPS.plain;

  const ask = async (aggs: Dsl, after: unknown): Promise<Pick<AggregationReply, 'buckets'> & Dsl> => {
    const composite = { size, sources: sources.map(({ request }, i) => ({ [i]: request })), after };
    const groups = sources.length === 0 ? { filter: { match_all: {} }, aggs } : { composite, aggs };
    const { aggregations } = await point.search({ size: 0, query, aggs: { groups } }, deadline);
    return sources.length === 0 ? { buckets: [aggregations.groups] } : aggregations.groups;
  };
  const all: Dsl = Object.assign(
    {},
    ...metrics.map(({ translated, prefix }) => translated && requestsOf(translated, prefix)),
  );
  const estimates = metrics.filter(({ figure, translated }) => translated && figure.type === 'percentile');
  const exact = withoutEstimates(all, estimates);

  const meter = new Meter(deadline.memory, 'aggregations');
  const pages: PartialTable[] = [];
  for (let after: unknown; ; ) {
    let { buckets, after_key } = await ask(exact, after);
    if (estimates.some(({ prefix }) => buckets.some((bucket) => lacksValues(bucket, prefix)))) {
      ({ buckets } = await ask(all, after));
    }
    pages.push(tableOf(buckets, sources, tallies));
    meter.add(weigh(pages.at(-1)));
    if (buckets.length < size) break;
    after = after_key;
  }
  // The empty table makes even one page go through the merge, which lists each key once.
  return runInSlices(mergeTables(stats, [...pages, tableOf([], sources, tallies)], deadline), deadline);
}

function metricOf({ type, field }: Figure & { field: string }): MetricAggregation {
  if (type === 'percentile') return { type: 'percentiles', field, at: [] };
  return { type: type === 'distinct' ? 'cardinality' : type, field };
}

/** OpenSearch's own percentiles come to hundreds of numbers for each group, and are needed only for a large one. */
function withoutEstimates(aggs: Dsl, estimates: readonly Metric[]): Dsl {
  const names = new Set(estimates.map(({ prefix }) => `${prefix}_many`));
  return Object.fromEntries(Object.entries(aggs).filter(([name]) => !names.has(name)));
}

function lacksValues(bucket: AggregationReply, prefix: string): boolean {
  const { value } = bucket[`${prefix}_few`] as PercentilesReply['few'];
  const { count } = bucket[`${prefix}_extremes`] as PercentilesReply['extremes'];
  return value.reduce((sum, shard) => sum + (shard?.length ?? 0), 0) < count;
}

function tableOf(
  buckets: readonly AggregationReply[],
  sources: readonly GroupSource[],
  tallies: readonly (Metric | number | null)[],
): PartialTable {
  const places = [...buckets.keys()];
  return {
    by: sources.map(({ keyOf }, i) => ({ keys: buckets.map(({ key }) => keyOf((key as Dsl)[i])), places })),
    counts: buckets.map(({ doc_count }) => doc_count),
    tallies: tallies.map((metric) => {
      if (!isOwn(metric)) return metric;
      const { figure, translated, prefix } = metric;
      const partials = buckets.map((bucket) => translated && partialOf(translated, prefix, bucket));
      return partialTally(TALLY_KINDS[figure.type], partials);
    }),
  };
}
