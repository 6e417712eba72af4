// What InstantSearch sends and expects, as far as this client reads and fills it.

/** A list is "and", and a list within it is "or". */
export type Nested = string | readonly Nested[];

export interface SearchParameters {
  query?: string;
  page?: number;
  hitsPerPage?: number;
  offset?: number;
  length?: number;
  /** LQL, in which `brand:Fell` and `price:10 TO 20` are understood too. */
  filters?: string;
  facetFilters?: Nested;
  numericFilters?: Nested;
  tagFilters?: Nested;
  facets?: string | readonly string[];
  maxValuesPerFacet?: number;
  sortFacetValuesBy?: string;
  facetQuery?: string;
  maxFacetHits?: number;
  attributesToRetrieve?: readonly string[];
  attributesToHighlight?: readonly string[];
  attributesToSnippet?: readonly string[];
  highlightPreTag?: string;
  highlightPostTag?: string;
  snippetEllipsisText?: string;
  restrictSearchableAttributes?: readonly string[];
  typoTolerance?: boolean | string;
  queryType?: string;
  removeWordsIfNoResults?: string;
  /** The ids that come first, whatever the words and the order. */
  pin?: readonly string[];
  /** Of the documents that share a value of this field, only the best is a hit. */
  attributeForDistinct?: string;
  aroundLatLng?: string;
  aroundRadius?: number | string;
  insideBoundingBox?: string | readonly (readonly number[])[] | null;
  insidePolygon?: string | readonly (readonly number[])[];
  analytics?: boolean;
}

export interface SearchRequest {
  /** An index or an alias. `shop/sort/price:desc` is `shop`, sorted. */
  indexName: string;
  params?: SearchParameters;
  /** With `facet`, it searches the values of that field. */
  type?: string;
  facet?: string;
}

export interface Marked {
  value: string;
  matchLevel: 'none' | 'full';
  matchedWords: string[];
  fullyHighlighted: boolean;
}

export type Hit<Doc> = Doc & { objectID: string; _geoloc?: { lat: number; lng: number } };

export interface FacetStats {
  min: number;
  max: number;
  avg: number;
  sum: number;
}

export interface SearchResponse<Doc> {
  index: string;
  query: string;
  params: string;
  hits: Hit<Doc>[];
  nbHits: number;
  page: number;
  nbPages: number;
  hitsPerPage: number;
  processingTimeMS: number;
  facets: Record<string, Record<string, number>>;
  facets_stats: Record<string, FacetStats>;
  exhaustiveNbHits: boolean;
  exhaustiveFacetsCount: boolean;
  /** In the answer to a search of a facet's values. */
  facetHits?: { value: string; highlighted: string; count: number }[];
  /** How the typed words were read. */
  interpretation?: { corrected: { from: string; to: string }[]; dropped: string[] };
  /** What may not have been meant, such as an unknown attribute. */
  warnings: string[];
}

export interface SearchClient {
  search<Doc>(requests: readonly SearchRequest[]): Promise<{ results: SearchResponse<Doc>[] }>;
}
