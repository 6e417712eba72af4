import { DEFAULT_LIMITS } from '../../grammar/limits.js';
import type { Answer, Batch, FacetAnswer, Page } from './Batch.js';
import type { Fields } from './Fields.js';
import { markedValue, marksOf } from './marks.js';
import { geolocOf } from './places.js';
import type { Hit, SearchParameters, SearchRequest, SearchResponse } from './protocol.js';
import { narrowed, questionOf } from './questionOf.js';

const { resultWindow } = DEFAULT_LIMITS;

/** Adds to `batch` what a request needs, and gives the way to make its response once the batch has run. */
export function planResponse(request: SearchRequest, fields: Fields, batch: Batch): () => SearchResponse<unknown> {
  const { indexName, params = {} } = request;
  const { page = 0, hitsPerPage = 20, facetQuery = '' } = params;
  const searched = request.type === 'facet' ? request.facet : undefined;
  const question = questionOf(request, fields);
  const names = searched === undefined ? facetsOf(params, fields) : [searched];

  // InstantSearch asks again for each ticked facet, without its ticks, and reads only the counts. The first search has them.
  const onlyCounts = names.length > 0 && (searched !== undefined || (hitsPerPage === 0 && params.analytics === false));
  const own = onlyCounts ? undefined : batch.add(question, pageOf(params));
  const facets = names.map((field) => {
    const search = batch.counting(question.select.has(field) ? narrowed(question, fields) : question, field);
    const read = search.facet({
      field,
      size: searched === undefined ? (params.maxValuesPerFacet ?? 100) : (params.maxFacetHits ?? 10),
      isByKey: params.sortFacetValuesBy === 'alpha',
      search: searched !== undefined && facetQuery.trim() ? facetQuery : undefined,
      withStats: searched === undefined && fields.isMeasured(field),
    });
    return { field, search, read };
  });

  return () => {
    const { total, groups = total, tookMs, warnings, interpretation, hits = [] } = (own ?? facets[0].search).answer;
    // Where ticks leave nothing, the same ticks as filters may find something by reading the words more loosely.
    const counted = facets.map(({ field, read }): [string, FacetAnswer] => [
      field,
      own && total === 0 && question.select.has(field) ? { buckets: [] } : read(),
    ]);
    const countsOf = ({ buckets }: FacetAnswer) => Object.fromEntries(buckets.map(({ key, count }) => [key, count]));
    return {
      index: indexName,
      query: params.query ?? '',
      params: '',
      hits: own ? hits.map((hit) => hitOf(hit, params, fields)) : [],
      nbHits: groups,
      page,
      nbPages: hitsPerPage === 0 ? 0 : Math.ceil(Math.min(groups, resultWindow) / hitsPerPage),
      hitsPerPage,
      processingTimeMS: Math.ceil(tookMs),
      facets: Object.fromEntries(counted.map(([field, facet]) => [field, countsOf(facet)])),
      facets_stats: Object.fromEntries(counted.flatMap(([field, { stats }]) => (stats ? [[field, stats]] : []))),
      exhaustiveNbHits: true,
      exhaustiveFacetsCount: true,
      facetHits:
        searched === undefined
          ? undefined
          : counted[0][1].buckets.map(({ key, count }) => ({
              value: String(key),
              highlighted: markedValue(String(key), facetQuery, params),
              count,
            })),
      interpretation: interpretation ?? undefined,
      warnings,
    };
  };
}

function facetsOf({ facets = [] }: SearchParameters, fields: Fields): string[] {
  return [...new Set([facets].flat().flatMap((name) => (name === '*' ? fields.facets : [name])))];
}

/** A page past the window, as an address may ask for, is empty. */
function pageOf(params: SearchParameters): Page {
  const { page = 0, hitsPerPage = 20, offset, length, attributesToRetrieve: names } = params;
  const first = Math.min(offset ?? page * hitsPerPage, resultWindow);
  return {
    offset: first,
    limit: Math.min(length ?? hitsPerPage, resultWindow - first),
    names: names?.includes('*') ? undefined : names,
    distinct: params.attributeForDistinct,
  };
}

function hitOf(hit: NonNullable<Answer['hits']>[number], params: SearchParameters, { place }: Fields): Hit<unknown> {
  const _geoloc = place === undefined ? undefined : geolocOf(hit.fields, place);
  return {
    ...hit.fields,
    objectID: hit.id,
    ...(_geoloc && { _geoloc }),
    ...marksOf(hit.fields, hit.locations, params),
  };
}
