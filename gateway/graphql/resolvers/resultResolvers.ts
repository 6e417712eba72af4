import { pickFields, valuesOf } from '../../../engine/schema/dottedNames.js';
import { overLimit } from '../../../grammar/limits.js';
import type { AggregationResult, Hit } from '../../../grammar/SearchResult.js';
import { aggregationName, SELECTED, STATS } from '../aggregationsOf.js';
import { highlightKey } from '../searchSelected.js';
import type { AggregableSource, HitSource } from '../sources.js';
import type * as types from '../types.generated.js';

/** The search has already run every aggregation; these only find the results. */
const aggregable = {
  facet: (source: AggregableSource, args: types.AggregableFacetArgs) =>
    facetOf(args.field, resultOf(source, 'facet', args)),
  ranges: (source: AggregableSource, args: object) => resultOf(source, 'ranges', args).buckets ?? [],
  histogram: (source: AggregableSource, args: object) => resultOf(source, 'histogram', args).buckets ?? [],
  cardinality: (source: AggregableSource, args: object) => resultOf(source, 'cardinality', args).value ?? 0,
  percentiles: (source: AggregableSource, args: object) => resultOf(source, 'percentiles', args).values ?? [],
  topHits: (source: AggregableSource, args: object) => resultOf(source, 'topHits', args).hits ?? [],
  stats(source: AggregableSource, args: object): types.Stats {
    const [count, min, max, sum, avg, weightedAvg] = STATS.map((stat) => resultOf(source, stat, args).value);
    return { count: count ?? 0, min, max, sum: sum ?? 0, avg, weightedAvg };
  },
};

/** The resolvers of a search's result and of all that is in it. */
export const resultResolvers: types.Resolvers = {
  SearchResult: {
    ...aggregable,
    edges: ({ hits }) => hits,
    facets: ({ aggregations }) =>
      Object.entries(aggregations)
        .filter(([name]) => !name.startsWith(SELECTED))
        .map(([field, result]) => facetOf(field, result)),
  },
  ShardError: { message: ({ message }, _, { session }) => session.withoutPaths(message) },
  Bucket: aggregable,
  HitEdge: { node: (hit) => hit },
  Hit: {
    fields(hit, { names }) {
      const wanted = names ?? hit.returned;
      return wanted ? pickFields(hit.fields, wanted) : hit.fields;
    },
    highlight(hit, args) {
      const highlights = highlightsOf(hit, args);
      return Object.hasOwn(highlights, args.field) ? highlights[args.field] : [];
    },
    highlights: highlightsOf,
    locations: (hit) => hit.locations ?? [],
    async linked(hit, { field, index }, context) {
      const ids = valuesOf(hit.fields, field).filter((id) => typeof id !== 'object');
      context.reads.linkedIds += ids.length;
      if (context.reads.linkedIds > context.limits.inValues)
        throw overLimit(context.limits, 'inValues', 'The number of linked ids');
      const loader = context.reads.documents(index);
      const documents = await Promise.all(ids.map((id) => loader.load(String(id))));
      return documents.filter((document) => document !== undefined);
    },
  },
  TopHit: { fields: namedFields },
  Document: {
    fields: namedFields,
  },
};

function namedFields({ fields }: Pick<Hit, 'fields'>, { names }: Partial<types.DocumentFieldsArgs>): unknown {
  return names ? pickFields(fields, names) : fields;
}

function resultOf(source: AggregableSource, what: string, args: object): AggregationResult {
  return source.aggregations?.[aggregationName(what, args)] ?? {};
}

function facetOf(
  field: string,
  { buckets = [], other = 0, missing = 0 }: AggregationResult,
): types.ResolversParentTypes['Facet'] {
  return { field, buckets, other, missing };
}

function highlightsOf(hit: HitSource, args: Partial<types.HitHighlightArgs>): NonNullable<Hit['highlights']> {
  return hit.otherHighlights?.get(highlightKey(args)) ?? hit.highlights ?? {};
}
