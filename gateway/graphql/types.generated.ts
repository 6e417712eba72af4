import type { GraphQLResolveInfo, GraphQLScalarType, GraphQLScalarTypeConfig } from 'graphql';
import type { BucketSource, DocumentSource, HitSource, IndexSource, SearchSource, TopHitSource } from './sources.js';
import type { Written } from '../catalog/WriteTarget.js';
import type { Context } from './Context.js';
export type Maybe<T> = T | null | undefined;
export type InputMaybe<T> = T | null | undefined;
export type Exact<T extends { [key: string]: unknown }> = { [K in keyof T]: T[K] };
export type MakeOptional<T, K extends keyof T> = Omit<T, K> & { [SubKey in K]?: Maybe<T[SubKey]> };
export type MakeMaybe<T, K extends keyof T> = Omit<T, K> & { [SubKey in K]: Maybe<T[SubKey]> };
export type MakeEmpty<T extends { [key: string]: unknown }, K extends keyof T> = { [_ in K]?: never };
export type Incremental<T> = T | { [P in keyof T]?: P extends ' $fragmentName' | '__typename' ? T[P] : never };
export type Omit<T, K extends keyof T> = Pick<T, Exclude<keyof T, K>>;
export type RequireFields<T, K extends keyof T> = Omit<T, K> & { [P in K]-?: NonNullable<T[P]> };
/** All built-in and custom scalars, mapped to their actual values */
export type Scalars = {
  ID: { input: string; output: string; }
  String: { input: string; output: string; }
  Boolean: { input: boolean; output: boolean; }
  Int: { input: number; output: number; }
  Float: { input: number; output: number; }
  JSON: { input: unknown; output: unknown; }
};

export type Aggregable = {
  cardinality: Scalars['Int']['output'];
  facet: Facet;
  histogram: Array<Bucket>;
  percentiles: Array<Maybe<Scalars['Float']['output']>>;
  ranges: Array<Bucket>;
  stats: Stats;
  topHits: Array<TopHit>;
};


export type AggregableCardinalityArgs = {
  field: Scalars['String']['input'];
};


export type AggregableFacetArgs = {
  field: Scalars['String']['input'];
  order?: InputMaybe<FacetOrderInput>;
  search?: InputMaybe<Scalars['String']['input']>;
  size?: InputMaybe<Scalars['Int']['input']>;
};


export type AggregableHistogramArgs = {
  field: Scalars['String']['input'];
  interval: Scalars['String']['input'];
};


export type AggregablePercentilesArgs = {
  at: Array<Scalars['Float']['input']>;
  field: Scalars['String']['input'];
};


export type AggregableRangesArgs = {
  field: Scalars['String']['input'];
  ranges: Array<RangeBucketInput>;
};


export type AggregableStatsArgs = {
  field: Scalars['String']['input'];
  weight?: InputMaybe<Scalars['String']['input']>;
};


export type AggregableTopHitsArgs = {
  size?: InputMaybe<Scalars['Int']['input']>;
  sort?: InputMaybe<Array<SortInput>>;
};

export type BoolInput = {
  boost?: InputMaybe<Scalars['Float']['input']>;
  filter?: InputMaybe<Array<QueryInput>>;
  minShould?: InputMaybe<Scalars['Int']['input']>;
  must?: InputMaybe<Array<QueryInput>>;
  mustNot?: InputMaybe<Array<QueryInput>>;
  should?: InputMaybe<Array<QueryInput>>;
};

export type BoostByInput = {
  field: Scalars['String']['input'];
  halfLife?: InputMaybe<Scalars['String']['input']>;
  weight?: InputMaybe<Scalars['Float']['input']>;
};

export type Bucket = Aggregable & {
  __typename?: 'Bucket';
  cardinality: Scalars['Int']['output'];
  count: Scalars['Int']['output'];
  facet: Facet;
  histogram: Array<Bucket>;
  key: Scalars['JSON']['output'];
  percentiles: Array<Maybe<Scalars['Float']['output']>>;
  ranges: Array<Bucket>;
  stats: Stats;
  topHits: Array<TopHit>;
};


export type BucketCardinalityArgs = {
  field: Scalars['String']['input'];
};


export type BucketFacetArgs = {
  field: Scalars['String']['input'];
  order?: InputMaybe<FacetOrderInput>;
  search?: InputMaybe<Scalars['String']['input']>;
  size?: InputMaybe<Scalars['Int']['input']>;
};


export type BucketHistogramArgs = {
  field: Scalars['String']['input'];
  interval: Scalars['String']['input'];
};


export type BucketPercentilesArgs = {
  at: Array<Scalars['Float']['input']>;
  field: Scalars['String']['input'];
};


export type BucketRangesArgs = {
  field: Scalars['String']['input'];
  ranges: Array<RangeBucketInput>;
};


export type BucketStatsArgs = {
  field: Scalars['String']['input'];
  weight?: InputMaybe<Scalars['String']['input']>;
};


export type BucketTopHitsArgs = {
  size?: InputMaybe<Scalars['Int']['input']>;
  sort?: InputMaybe<Array<SortInput>>;
};

export type ContainsInput = {
  boost?: InputMaybe<Scalars['Float']['input']>;
  field: Scalars['String']['input'];
  text: Scalars['String']['input'];
};

export type Correction = {
  __typename?: 'Correction';
  from: Scalars['String']['output'];
  to: Scalars['String']['output'];
};

export type Document = {
  __typename?: 'Document';
  fields: Scalars['JSON']['output'];
  id: Scalars['ID']['output'];
  index: Scalars['String']['output'];
};


export type DocumentFieldsArgs = {
  names?: InputMaybe<Array<Scalars['String']['input']>>;
};

export type EqualsInput = {
  boost?: InputMaybe<Scalars['Float']['input']>;
  field: Scalars['String']['input'];
  value: Scalars['JSON']['input'];
  whole?: InputMaybe<Scalars['Boolean']['input']>;
};

export type Facet = {
  __typename?: 'Facet';
  buckets: Array<Bucket>;
  field: Scalars['String']['output'];
  missing: Scalars['Int']['output'];
  other: Scalars['Int']['output'];
};

export type FacetOrder =
  | 'AVG'
  | 'CARDINALITY'
  | 'COUNT'
  | 'KEY'
  | 'MAX'
  | 'MIN'
  | 'PERCENTILE'
  | 'SUM'
  | 'VALUE_COUNT'
  | 'WEIGHTED_AVG';

export type FacetOrderInput = {
  at?: InputMaybe<Scalars['Float']['input']>;
  by: FacetOrder;
  desc?: InputMaybe<Scalars['Boolean']['input']>;
  field?: InputMaybe<Scalars['String']['input']>;
  weight?: InputMaybe<Scalars['String']['input']>;
};

export type Field = {
  __typename?: 'Field';
  column: Scalars['Boolean']['output'];
  embedder?: Maybe<Scalars['String']['output']>;
  indexed: Scalars['Boolean']['output'];
  name: Scalars['String']['output'];
  stored: Scalars['Boolean']['output'];
  type: Scalars['String']['output'];
};

export type FigureInput = {
  as?: InputMaybe<Scalars['String']['input']>;
  at?: InputMaybe<Scalars['Float']['input']>;
  field?: InputMaybe<Scalars['String']['input']>;
  type: FigureType;
};

export type FigureType =
  | 'AVG'
  | 'COUNT'
  | 'DISTINCT'
  | 'MAX'
  | 'MIN'
  | 'PERCENTILE'
  | 'SUM';

export type FuzzyInput = {
  boost?: InputMaybe<Scalars['Float']['input']>;
  field?: InputMaybe<Scalars['String']['input']>;
  fuzziness?: InputMaybe<Scalars['Int']['input']>;
  prefixLength?: InputMaybe<Scalars['Int']['input']>;
  value: Scalars['String']['input'];
};

export type GatewayHealth = {
  __typename?: 'GatewayHealth';
  lagMs?: Maybe<Scalars['Float']['output']>;
  latencyMs?: Maybe<Scalars['Float']['output']>;
  state: MemberState;
  takesWrites: Scalars['Boolean']['output'];
  url?: Maybe<Scalars['String']['output']>;
};

export type GeoBoxInput = {
  boost?: InputMaybe<Scalars['Float']['input']>;
  bottomRight: PointInput;
  field: Scalars['String']['input'];
  topLeft: PointInput;
};

export type GeoDistanceInput = {
  boost?: InputMaybe<Scalars['Float']['input']>;
  center: PointInput;
  distance: Scalars['String']['input'];
  field: Scalars['String']['input'];
};

export type GeoPolygonInput = {
  boost?: InputMaybe<Scalars['Float']['input']>;
  field: Scalars['String']['input'];
  points: Array<PointInput>;
};

export type GroupingInput = {
  as?: InputMaybe<Scalars['String']['input']>;
  field: Scalars['String']['input'];
  interval?: InputMaybe<Scalars['String']['input']>;
};

export type Hit = {
  __typename?: 'Hit';
  cursor: Scalars['String']['output'];
  explanation?: Maybe<Scalars['JSON']['output']>;
  fields: Scalars['JSON']['output'];
  highlight: Array<Scalars['String']['output']>;
  highlights: Scalars['JSON']['output'];
  id: Scalars['ID']['output'];
  index: Scalars['String']['output'];
  linked: Array<Document>;
  locations: Array<MatchLocation>;
  score: Scalars['Float']['output'];
};


export type HitFieldsArgs = {
  names?: InputMaybe<Array<Scalars['String']['input']>>;
};


export type HitHighlightArgs = {
  field: Scalars['String']['input'];
  fragments?: InputMaybe<Scalars['Int']['input']>;
  size?: InputMaybe<Scalars['Int']['input']>;
};


export type HitHighlightsArgs = {
  fragments?: InputMaybe<Scalars['Int']['input']>;
  size?: InputMaybe<Scalars['Int']['input']>;
};


export type HitLinkedArgs = {
  field: Scalars['String']['input'];
  index: Scalars['String']['input'];
};

export type HitEdge = {
  __typename?: 'HitEdge';
  cursor: Scalars['String']['output'];
  node: Hit;
};

export type Index = {
  __typename?: 'Index';
  accept?: Maybe<Scalars['String']['output']>;
  documents: Scalars['Int']['output'];
  fields: Array<Field>;
  health?: Maybe<MemberHealth>;
  keep?: Maybe<Scalars['String']['output']>;
  kind: IndexKind;
  members?: Maybe<Array<Scalars['String']['output']>>;
  name: Scalars['String']['output'];
  reindexing?: Maybe<Scalars['Float']['output']>;
  schema?: Maybe<Scalars['JSON']['output']>;
  shards: Scalars['Int']['output'];
  template?: Maybe<Scalars['JSON']['output']>;
  write?: Maybe<Scalars['String']['output']>;
};

export type IndexKind =
  | 'ALIAS'
  | 'INDEX'
  | 'OPENSEARCH'
  | 'REMOTE';

export type Interpretation = {
  __typename?: 'Interpretation';
  corrected: Array<Correction>;
  dropped: Array<Scalars['String']['output']>;
};

export type LikeInput = {
  id: Scalars['ID']['input'];
};

export type LqlCompletion = {
  __typename?: 'LqlCompletion';
  insert: Scalars['String']['output'];
  kind: Scalars['String']['output'];
  label: Scalars['String']['output'];
};

export type LqlCompletions = {
  __typename?: 'LqlCompletions';
  from: Scalars['Int']['output'];
  options: Array<LqlCompletion>;
  to: Scalars['Int']['output'];
};

export type LqlError = {
  __typename?: 'LqlError';
  code: Scalars['String']['output'];
  column?: Maybe<Scalars['Int']['output']>;
  line?: Maybe<Scalars['Int']['output']>;
  message: Scalars['String']['output'];
  offset?: Maybe<Scalars['Int']['output']>;
};

export type MatchInput = {
  analyzer?: InputMaybe<Scalars['String']['input']>;
  boost?: InputMaybe<Scalars['Float']['input']>;
  field?: InputMaybe<Scalars['String']['input']>;
  fuzziness?: InputMaybe<Scalars['Int']['input']>;
  minShould?: InputMaybe<Scalars['Int']['input']>;
  operator?: InputMaybe<Operator>;
  prefixLength?: InputMaybe<Scalars['Int']['input']>;
  text: Scalars['String']['input'];
};

export type MatchLocation = {
  __typename?: 'MatchLocation';
  arrayIndex: Scalars['Int']['output'];
  end: Scalars['Int']['output'];
  field: Scalars['String']['output'];
  position: Scalars['Int']['output'];
  start: Scalars['Int']['output'];
  term: Scalars['String']['output'];
};

export type MemberHealth = {
  __typename?: 'MemberHealth';
  gateways: Array<GatewayHealth>;
  lagMs?: Maybe<Scalars['Float']['output']>;
  latencyMs?: Maybe<Scalars['Float']['output']>;
  state: MemberState;
};

export type MemberState =
  | 'FAILING'
  | 'FROZEN'
  | 'UP';

export type Missing =
  | 'FIRST'
  | 'LAST';

export type MultiPhraseInput = {
  boost?: InputMaybe<Scalars['Float']['input']>;
  field: Scalars['String']['input'];
  slop?: InputMaybe<Scalars['Int']['input']>;
  terms: Array<Array<Scalars['String']['input']>>;
};

export type Mutation = {
  __typename?: 'Mutation';
  cancelReindex: Scalars['Boolean']['output'];
  createIndex: Index;
  deleteByQuery: WriteResult;
  dropAlias: Scalars['Boolean']['output'];
  dropIndex: Scalars['Boolean']['output'];
  promote: Index;
  reindex: Index;
  setAlias: Index;
  update: WriteResult;
  updateByQuery: WriteResult;
  updateSchema: Index;
  write: WriteResult;
};


export type MutationCancelReindexArgs = {
  index: Scalars['String']['input'];
};


export type MutationCreateIndexArgs = {
  name: Scalars['String']['input'];
  schema?: InputMaybe<Scalars['JSON']['input']>;
  shards?: InputMaybe<Scalars['Int']['input']>;
};


export type MutationDeleteByQueryArgs = {
  index: Scalars['String']['input'];
  lql?: InputMaybe<Scalars['String']['input']>;
  query?: InputMaybe<QueryInput>;
  variables?: InputMaybe<Scalars['JSON']['input']>;
};


export type MutationDropAliasArgs = {
  name: Scalars['String']['input'];
};


export type MutationDropIndexArgs = {
  name: Scalars['String']['input'];
};


export type MutationPromoteArgs = {
  index: Scalars['String']['input'];
};


export type MutationReindexArgs = {
  index: Scalars['String']['input'];
  schema?: InputMaybe<Scalars['JSON']['input']>;
  shards?: InputMaybe<Scalars['Int']['input']>;
};


export type MutationSetAliasArgs = {
  accept?: InputMaybe<Scalars['String']['input']>;
  keep?: InputMaybe<Scalars['String']['input']>;
  members: Array<Scalars['String']['input']>;
  name: Scalars['String']['input'];
  schema?: InputMaybe<Scalars['JSON']['input']>;
  shards?: InputMaybe<Scalars['Int']['input']>;
  write?: InputMaybe<Scalars['String']['input']>;
};


export type MutationUpdateArgs = {
  fields: Scalars['JSON']['input'];
  guard?: InputMaybe<QueryInput>;
  id: Scalars['ID']['input'];
  index: Scalars['String']['input'];
  variables?: InputMaybe<Scalars['JSON']['input']>;
};


export type MutationUpdateByQueryArgs = {
  fields: Scalars['JSON']['input'];
  index: Scalars['String']['input'];
  lql?: InputMaybe<Scalars['String']['input']>;
  query?: InputMaybe<QueryInput>;
  variables?: InputMaybe<Scalars['JSON']['input']>;
};


export type MutationUpdateSchemaArgs = {
  index: Scalars['String']['input'];
  schema: Scalars['JSON']['input'];
};


export type MutationWriteArgs = {
  delete?: InputMaybe<Array<Scalars['ID']['input']>>;
  guard?: InputMaybe<QueryInput>;
  index: Scalars['String']['input'];
  put?: InputMaybe<Array<Scalars['JSON']['input']>>;
  update?: InputMaybe<Array<UpdateInput>>;
  variables?: InputMaybe<Scalars['JSON']['input']>;
};

export type NearestInput = {
  exact?: InputMaybe<Scalars['Boolean']['input']>;
  field: Scalars['String']['input'];
  id?: InputMaybe<Scalars['ID']['input']>;
  k?: InputMaybe<Scalars['Int']['input']>;
  text?: InputMaybe<Scalars['String']['input']>;
  vector?: InputMaybe<Array<Scalars['Float']['input']>>;
  weight?: InputMaybe<Scalars['Float']['input']>;
};

export type NestedInput = {
  boost?: InputMaybe<Scalars['Float']['input']>;
  path: Scalars['String']['input'];
  query: QueryInput;
};

export type Operator =
  | 'AND'
  | 'OR';

export type PageInfo = {
  __typename?: 'PageInfo';
  endCursor?: Maybe<Scalars['String']['output']>;
  hasNextPage: Scalars['Boolean']['output'];
  hasPreviousPage: Scalars['Boolean']['output'];
  startCursor?: Maybe<Scalars['String']['output']>;
};

export type ParsedLql = {
  __typename?: 'ParsedLql';
  error?: Maybe<LqlError>;
  printed?: Maybe<Scalars['String']['output']>;
  request?: Maybe<Scalars['JSON']['output']>;
};

export type PatternInput = {
  boost?: InputMaybe<Scalars['Float']['input']>;
  field?: InputMaybe<Scalars['String']['input']>;
  value: Scalars['String']['input'];
};

export type PhraseInput = {
  analyzer?: InputMaybe<Scalars['String']['input']>;
  boost?: InputMaybe<Scalars['Float']['input']>;
  field?: InputMaybe<Scalars['String']['input']>;
  slop?: InputMaybe<Scalars['Int']['input']>;
  text: Scalars['String']['input'];
};

export type PointInput = {
  lat: Scalars['Float']['input'];
  lon: Scalars['Float']['input'];
};

export type Query = {
  __typename?: 'Query';
  _service: _Service;
  completeLql: LqlCompletions;
  didYouMean?: Maybe<Scalars['String']['output']>;
  document?: Maybe<Document>;
  index: Index;
  indexes: Array<Index>;
  parseLql: ParsedLql;
  search: SearchResult;
  suggest: Array<Suggestion>;
  viewer: Viewer;
};


export type QueryCompleteLqlArgs = {
  index?: InputMaybe<Scalars['String']['input']>;
  lql: Scalars['String']['input'];
  offset?: InputMaybe<Scalars['Int']['input']>;
};


export type QueryDidYouMeanArgs = {
  field?: InputMaybe<Scalars['String']['input']>;
  index: Scalars['String']['input'];
  text: Scalars['String']['input'];
};


export type QueryDocumentArgs = {
  id: Scalars['ID']['input'];
  index: Scalars['String']['input'];
};


export type QueryIndexArgs = {
  name: Scalars['String']['input'];
};


export type QueryParseLqlArgs = {
  lql: Scalars['String']['input'];
  variables?: InputMaybe<Scalars['JSON']['input']>;
};


export type QuerySearchArgs = {
  after?: InputMaybe<Scalars['String']['input']>;
  allowPartial?: InputMaybe<Scalars['Boolean']['input']>;
  before?: InputMaybe<Scalars['String']['input']>;
  boostBy?: InputMaybe<Array<BoostByInput>>;
  distinct?: InputMaybe<Scalars['String']['input']>;
  filter?: InputMaybe<QueryInput>;
  first?: InputMaybe<Scalars['Int']['input']>;
  index: Scalars['String']['input'];
  keepAliveMs?: InputMaybe<Scalars['Int']['input']>;
  last?: InputMaybe<Scalars['Int']['input']>;
  like?: InputMaybe<LikeInput>;
  limit?: InputMaybe<Scalars['Int']['input']>;
  lql?: InputMaybe<Scalars['String']['input']>;
  nearest?: InputMaybe<NearestInput>;
  offset?: InputMaybe<Scalars['Int']['input']>;
  operator?: InputMaybe<Operator>;
  pin?: InputMaybe<Array<Scalars['ID']['input']>>;
  q?: InputMaybe<Scalars['String']['input']>;
  query?: InputMaybe<QueryInput>;
  searchFields?: InputMaybe<Array<Scalars['String']['input']>>;
  select?: InputMaybe<Array<SelectInput>>;
  sort?: InputMaybe<Array<SortInput>>;
  stats?: InputMaybe<StatsInput>;
  text?: InputMaybe<Scalars['String']['input']>;
  timeZone?: InputMaybe<Scalars['String']['input']>;
  timeoutMs?: InputMaybe<Scalars['Int']['input']>;
  typeahead?: InputMaybe<Scalars['Boolean']['input']>;
  typos?: InputMaybe<Scalars['Boolean']['input']>;
  variables?: InputMaybe<Scalars['JSON']['input']>;
  words?: InputMaybe<WordsNeeded>;
};


export type QuerySuggestArgs = {
  field?: InputMaybe<Scalars['String']['input']>;
  filter?: InputMaybe<QueryInput>;
  index: Scalars['String']['input'];
  kind?: InputMaybe<SuggestionKind>;
  limit?: InputMaybe<Scalars['Int']['input']>;
  text: Scalars['String']['input'];
};

export type QueryInput =
  { all: Scalars['Boolean']['input']; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and: Array<QueryInput>; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool: BoolInput; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains: ContainsInput; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals: EqualsInput; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists: Scalars['String']['input']; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy: FuzzyInput; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox: GeoBoxInput; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance: GeoDistanceInput; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon: GeoPolygonInput; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids: Array<Scalars['ID']['input']>; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql: Scalars['String']['input']; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match: MatchInput; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase: MultiPhraseInput; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested: NestedInput; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none: Scalars['Boolean']['input']; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not: QueryInput; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or: Array<QueryInput>; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase: PhraseInput; prefix?: never; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix: PatternInput; range?: never; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range: RangeInput; regexp?: never; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp: PatternInput; term?: never; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term: TermInput; wildcard?: never; }
  |  { all?: never; and?: never; bool?: never; contains?: never; equals?: never; exists?: never; fuzzy?: never; geoBox?: never; geoDistance?: never; geoPolygon?: never; ids?: never; lql?: never; match?: never; multiPhrase?: never; nested?: never; none?: never; not?: never; or?: never; phrase?: never; prefix?: never; range?: never; regexp?: never; term?: never; wildcard: PatternInput; };

export type RangeBucketInput = {
  from?: InputMaybe<Scalars['JSON']['input']>;
  name: Scalars['String']['input'];
  to?: InputMaybe<Scalars['JSON']['input']>;
};

export type RangeInput = {
  boost?: InputMaybe<Scalars['Float']['input']>;
  field: Scalars['String']['input'];
  gt?: InputMaybe<Scalars['JSON']['input']>;
  gte?: InputMaybe<Scalars['JSON']['input']>;
  lt?: InputMaybe<Scalars['JSON']['input']>;
  lte?: InputMaybe<Scalars['JSON']['input']>;
};

export type Role =
  | 'ADMIN'
  | 'SEARCH'
  | 'WRITE';

export type SearchResult = Aggregable & {
  __typename?: 'SearchResult';
  cardinality: Scalars['Int']['output'];
  edges: Array<HitEdge>;
  facet: Facet;
  facets: Array<Facet>;
  groups?: Maybe<Scalars['Int']['output']>;
  histogram: Array<Bucket>;
  hits: Array<Hit>;
  interpretation?: Maybe<Interpretation>;
  maxScore?: Maybe<Scalars['Float']['output']>;
  pageInfo: PageInfo;
  percentiles: Array<Maybe<Scalars['Float']['output']>>;
  ranges: Array<Bucket>;
  shards: ShardStatus;
  stats: Stats;
  table?: Maybe<Table>;
  tookMs: Scalars['Float']['output'];
  topHits: Array<TopHit>;
  total: Scalars['Int']['output'];
  warnings: Array<Scalars['String']['output']>;
};


export type SearchResultCardinalityArgs = {
  field: Scalars['String']['input'];
};


export type SearchResultFacetArgs = {
  field: Scalars['String']['input'];
  order?: InputMaybe<FacetOrderInput>;
  search?: InputMaybe<Scalars['String']['input']>;
  size?: InputMaybe<Scalars['Int']['input']>;
};


export type SearchResultHistogramArgs = {
  field: Scalars['String']['input'];
  interval: Scalars['String']['input'];
};


export type SearchResultPercentilesArgs = {
  at: Array<Scalars['Float']['input']>;
  field: Scalars['String']['input'];
};


export type SearchResultRangesArgs = {
  field: Scalars['String']['input'];
  ranges: Array<RangeBucketInput>;
};


export type SearchResultStatsArgs = {
  field: Scalars['String']['input'];
  weight?: InputMaybe<Scalars['String']['input']>;
};


export type SearchResultTopHitsArgs = {
  size?: InputMaybe<Scalars['Int']['input']>;
  sort?: InputMaybe<Array<SortInput>>;
};

export type SelectInput = {
  field: Scalars['String']['input'];
  values: Array<InputMaybe<Scalars['JSON']['input']>>;
};

export type ShardError = {
  __typename?: 'ShardError';
  message: Scalars['String']['output'];
  shard: Scalars['String']['output'];
};

export type ShardStatus = {
  __typename?: 'ShardStatus';
  errors: Array<ShardError>;
  failed: Scalars['Int']['output'];
  successful: Scalars['Int']['output'];
  total: Scalars['Int']['output'];
};

export type SortInput = {
  desc?: InputMaybe<Scalars['Boolean']['input']>;
  field: Scalars['String']['input'];
  locale?: InputMaybe<Scalars['String']['input']>;
  missing?: InputMaybe<Missing>;
  mode?: InputMaybe<SortMode>;
  near?: InputMaybe<PointInput>;
};

export type SortMode =
  | 'MAX'
  | 'MIN';

export type Stats = {
  __typename?: 'Stats';
  avg?: Maybe<Scalars['Float']['output']>;
  count: Scalars['Int']['output'];
  max?: Maybe<Scalars['Float']['output']>;
  min?: Maybe<Scalars['Float']['output']>;
  sum: Scalars['Float']['output'];
  weightedAvg?: Maybe<Scalars['Float']['output']>;
};

export type StatsInput = {
  by?: InputMaybe<Array<GroupingInput>>;
  figures: Array<FigureInput>;
};

export type Subscription = {
  __typename?: 'Subscription';
  matches: Document;
};


export type SubscriptionMatchesArgs = {
  index: Scalars['String']['input'];
  lql?: InputMaybe<Scalars['String']['input']>;
  q?: InputMaybe<Scalars['String']['input']>;
  query?: InputMaybe<QueryInput>;
  typeahead?: InputMaybe<Scalars['Boolean']['input']>;
  variables?: InputMaybe<Scalars['JSON']['input']>;
  words?: InputMaybe<WordsNeeded>;
};

export type Suggestion = {
  __typename?: 'Suggestion';
  count: Scalars['Int']['output'];
  text: Scalars['String']['output'];
};

export type SuggestionKind =
  | 'COMPLETE'
  | 'CORRECT';

export type Table = {
  __typename?: 'Table';
  columns: Array<Scalars['String']['output']>;
  rows: Array<Array<Maybe<Scalars['JSON']['output']>>>;
};

export type TermInput = {
  boost?: InputMaybe<Scalars['Float']['input']>;
  field: Scalars['String']['input'];
  value: Scalars['String']['input'];
};

export type TopHit = {
  __typename?: 'TopHit';
  fields: Scalars['JSON']['output'];
  id: Scalars['ID']['output'];
  index: Scalars['String']['output'];
  score: Scalars['Float']['output'];
};


export type TopHitFieldsArgs = {
  names?: InputMaybe<Array<Scalars['String']['input']>>;
};

export type UpdateInput = {
  fields: Scalars['JSON']['input'];
  guard?: InputMaybe<QueryInput>;
  id: Scalars['ID']['input'];
};

export type Viewer = {
  __typename?: 'Viewer';
  filtered: Scalars['Boolean']['output'];
  key?: Maybe<Scalars['String']['output']>;
  role: Role;
};

export type WordsNeeded =
  | 'ALL'
  | 'ANY'
  | 'AUTO';

export type WriteResult = {
  __typename?: 'WriteResult';
  deleted: Scalars['Int']['output'];
  ids: Array<Scalars['ID']['output']>;
  put: Scalars['Int']['output'];
  warnings: Array<Scalars['String']['output']>;
};

export type _Service = {
  __typename?: '_Service';
  sdl: Scalars['String']['output'];
};



export type ResolverTypeWrapper<T> = Promise<T> | T;


export type ResolverWithResolve<TResult, TParent, TContext, TArgs> = {
  resolve: ResolverFn<TResult, TParent, TContext, TArgs>;
};
export type Resolver<TResult, TParent = Record<PropertyKey, never>, TContext = Record<PropertyKey, never>, TArgs = Record<PropertyKey, never>> = ResolverFn<TResult, TParent, TContext, TArgs> | ResolverWithResolve<TResult, TParent, TContext, TArgs>;

export type ResolverFn<TResult, TParent, TContext, TArgs> = (
  parent: TParent,
  args: TArgs,
  context: TContext,
  info: GraphQLResolveInfo
) => Promise<TResult> | TResult;

export type SubscriptionSubscribeFn<TResult, TParent, TContext, TArgs> = (
  parent: TParent,
  args: TArgs,
  context: TContext,
  info: GraphQLResolveInfo
) => AsyncIterable<TResult> | Promise<AsyncIterable<TResult>>;

export type SubscriptionResolveFn<TResult, TParent, TContext, TArgs> = (
  parent: TParent,
  args: TArgs,
  context: TContext,
  info: GraphQLResolveInfo
) => TResult | Promise<TResult>;

export interface SubscriptionSubscriberObject<TResult, TKey extends string, TParent, TContext, TArgs> {
  subscribe: SubscriptionSubscribeFn<{ [key in TKey]: TResult }, TParent, TContext, TArgs>;
  resolve?: SubscriptionResolveFn<TResult, { [key in TKey]: TResult }, TContext, TArgs>;
}

export interface SubscriptionResolverObject<TResult, TParent, TContext, TArgs> {
  subscribe: SubscriptionSubscribeFn<any, TParent, TContext, TArgs>;
  resolve: SubscriptionResolveFn<TResult, any, TContext, TArgs>;
}

export type SubscriptionObject<TResult, TKey extends string, TParent, TContext, TArgs> =
  | SubscriptionSubscriberObject<TResult, TKey, TParent, TContext, TArgs>
  | SubscriptionResolverObject<TResult, TParent, TContext, TArgs>;

export type SubscriptionResolver<TResult, TKey extends string, TParent = Record<PropertyKey, never>, TContext = Record<PropertyKey, never>, TArgs = Record<PropertyKey, never>> =
  | ((...args: any[]) => SubscriptionObject<TResult, TKey, TParent, TContext, TArgs>)
  | SubscriptionObject<TResult, TKey, TParent, TContext, TArgs>;

export type TypeResolveFn<TTypes, TParent = Record<PropertyKey, never>, TContext = Record<PropertyKey, never>> = (
  parent: TParent,
  context: TContext,
  info: GraphQLResolveInfo
) => Maybe<TTypes> | Promise<Maybe<TTypes>>;

export type IsTypeOfResolverFn<T = Record<PropertyKey, never>, TContext = Record<PropertyKey, never>> = (obj: T, context: TContext, info: GraphQLResolveInfo) => boolean | Promise<boolean>;

export type NextResolverFn<T> = () => Promise<T>;

export type DirectiveResolverFn<TResult = Record<PropertyKey, never>, TParent = Record<PropertyKey, never>, TContext = Record<PropertyKey, never>, TArgs = Record<PropertyKey, never>> = (
  next: NextResolverFn<TResult>,
  parent: TParent,
  args: TArgs,
  context: TContext,
  info: GraphQLResolveInfo
) => TResult | Promise<TResult>;




/** Mapping of interface types */
export type ResolversInterfaceTypes<_RefType extends Record<string, unknown>> = {
  Aggregable:
    | ( BucketSource )
    | ( SearchSource )
  ;
};

/** Mapping between all available schema types and the resolvers types */
export type ResolversTypes = {
  Aggregable: ResolverTypeWrapper<ResolversInterfaceTypes<ResolversTypes>['Aggregable']>;
  BoolInput: BoolInput;
  Boolean: ResolverTypeWrapper<Scalars['Boolean']['output']>;
  BoostByInput: BoostByInput;
  Bucket: ResolverTypeWrapper<BucketSource>;
  ContainsInput: ContainsInput;
  Correction: ResolverTypeWrapper<Correction>;
  Document: ResolverTypeWrapper<DocumentSource>;
  EqualsInput: EqualsInput;
  Facet: ResolverTypeWrapper<Omit<Facet, 'buckets'> & { buckets: Array<ResolversTypes['Bucket']> }>;
  FacetOrder: FacetOrder;
  FacetOrderInput: FacetOrderInput;
  Field: ResolverTypeWrapper<Field>;
  FigureInput: FigureInput;
  FigureType: FigureType;
  Float: ResolverTypeWrapper<Scalars['Float']['output']>;
  FuzzyInput: FuzzyInput;
  GatewayHealth: ResolverTypeWrapper<GatewayHealth>;
  GeoBoxInput: GeoBoxInput;
  GeoDistanceInput: GeoDistanceInput;
  GeoPolygonInput: GeoPolygonInput;
  GroupingInput: GroupingInput;
  Hit: ResolverTypeWrapper<HitSource>;
  HitEdge: ResolverTypeWrapper<HitSource>;
  ID: ResolverTypeWrapper<Scalars['ID']['output']>;
  Index: ResolverTypeWrapper<IndexSource>;
  IndexKind: IndexKind;
  Int: ResolverTypeWrapper<Scalars['Int']['output']>;
  Interpretation: ResolverTypeWrapper<Interpretation>;
  JSON: ResolverTypeWrapper<Scalars['JSON']['output']>;
  LikeInput: LikeInput;
  LqlCompletion: ResolverTypeWrapper<LqlCompletion>;
  LqlCompletions: ResolverTypeWrapper<LqlCompletions>;
  LqlError: ResolverTypeWrapper<LqlError>;
  MatchInput: MatchInput;
  MatchLocation: ResolverTypeWrapper<MatchLocation>;
  MemberHealth: ResolverTypeWrapper<MemberHealth>;
  MemberState: MemberState;
  Missing: Missing;
  MultiPhraseInput: MultiPhraseInput;
  Mutation: ResolverTypeWrapper<Record<PropertyKey, never>>;
  NearestInput: NearestInput;
  NestedInput: NestedInput;
  Operator: Operator;
  PageInfo: ResolverTypeWrapper<PageInfo>;
  ParsedLql: ResolverTypeWrapper<ParsedLql>;
  PatternInput: PatternInput;
  PhraseInput: PhraseInput;
  PointInput: PointInput;
  Query: ResolverTypeWrapper<Record<PropertyKey, never>>;
  QueryInput: QueryInput;
  RangeBucketInput: RangeBucketInput;
  RangeInput: RangeInput;
  Role: Role;
  SearchResult: ResolverTypeWrapper<SearchSource>;
  SelectInput: SelectInput;
  ShardError: ResolverTypeWrapper<ShardError>;
  ShardStatus: ResolverTypeWrapper<ShardStatus>;
  SortInput: SortInput;
  SortMode: SortMode;
  Stats: ResolverTypeWrapper<Stats>;
  StatsInput: StatsInput;
  String: ResolverTypeWrapper<Scalars['String']['output']>;
  Subscription: ResolverTypeWrapper<Record<PropertyKey, never>>;
  Suggestion: ResolverTypeWrapper<Suggestion>;
  SuggestionKind: SuggestionKind;
  Table: ResolverTypeWrapper<Table>;
  TermInput: TermInput;
  TopHit: ResolverTypeWrapper<TopHitSource>;
  UpdateInput: UpdateInput;
  Viewer: ResolverTypeWrapper<Viewer>;
  WordsNeeded: WordsNeeded;
  WriteResult: ResolverTypeWrapper<Written>;
  _Service: ResolverTypeWrapper<_Service>;
};

/** Mapping between all available schema types and the resolvers parents */
export type ResolversParentTypes = {
  Aggregable: ResolversInterfaceTypes<ResolversParentTypes>['Aggregable'];
  BoolInput: BoolInput;
  Boolean: Scalars['Boolean']['output'];
  BoostByInput: BoostByInput;
  Bucket: BucketSource;
  ContainsInput: ContainsInput;
  Correction: Correction;
  Document: DocumentSource;
  EqualsInput: EqualsInput;
  Facet: Omit<Facet, 'buckets'> & { buckets: Array<ResolversParentTypes['Bucket']> };
  FacetOrderInput: FacetOrderInput;
  Field: Field;
  FigureInput: FigureInput;
  Float: Scalars['Float']['output'];
  FuzzyInput: FuzzyInput;
  GatewayHealth: GatewayHealth;
  GeoBoxInput: GeoBoxInput;
  GeoDistanceInput: GeoDistanceInput;
  GeoPolygonInput: GeoPolygonInput;
  GroupingInput: GroupingInput;
  Hit: HitSource;
  HitEdge: HitSource;
  ID: Scalars['ID']['output'];
  Index: IndexSource;
  Int: Scalars['Int']['output'];
  Interpretation: Interpretation;
  JSON: Scalars['JSON']['output'];
  LikeInput: LikeInput;
  LqlCompletion: LqlCompletion;
  LqlCompletions: LqlCompletions;
  LqlError: LqlError;
  MatchInput: MatchInput;
  MatchLocation: MatchLocation;
  MemberHealth: MemberHealth;
  MultiPhraseInput: MultiPhraseInput;
  Mutation: Record<PropertyKey, never>;
  NearestInput: NearestInput;
  NestedInput: NestedInput;
  PageInfo: PageInfo;
  ParsedLql: ParsedLql;
  PatternInput: PatternInput;
  PhraseInput: PhraseInput;
  PointInput: PointInput;
  Query: Record<PropertyKey, never>;
  QueryInput: QueryInput;
  RangeBucketInput: RangeBucketInput;
  RangeInput: RangeInput;
  SearchResult: SearchSource;
  SelectInput: SelectInput;
  ShardError: ShardError;
  ShardStatus: ShardStatus;
  SortInput: SortInput;
  Stats: Stats;
  StatsInput: StatsInput;
  String: Scalars['String']['output'];
  Subscription: Record<PropertyKey, never>;
  Suggestion: Suggestion;
  Table: Table;
  TermInput: TermInput;
  TopHit: TopHitSource;
  UpdateInput: UpdateInput;
  Viewer: Viewer;
  WriteResult: Written;
  _Service: _Service;
};

export type AggregableResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Aggregable'] = ResolversParentTypes['Aggregable']> = {
  __resolveType: TypeResolveFn<'Bucket' | 'SearchResult', ParentType, ContextType>;
};

export type BucketResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Bucket'] = ResolversParentTypes['Bucket']> = {
  cardinality?: Resolver<ResolversTypes['Int'], ParentType, ContextType, RequireFields<BucketCardinalityArgs, 'field'>>;
  count?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  facet?: Resolver<ResolversTypes['Facet'], ParentType, ContextType, RequireFields<BucketFacetArgs, 'field' | 'size'>>;
  histogram?: Resolver<Array<ResolversTypes['Bucket']>, ParentType, ContextType, RequireFields<BucketHistogramArgs, 'field' | 'interval'>>;
  key?: Resolver<ResolversTypes['JSON'], ParentType, ContextType>;
  percentiles?: Resolver<Array<Maybe<ResolversTypes['Float']>>, ParentType, ContextType, RequireFields<BucketPercentilesArgs, 'at' | 'field'>>;
  ranges?: Resolver<Array<ResolversTypes['Bucket']>, ParentType, ContextType, RequireFields<BucketRangesArgs, 'field' | 'ranges'>>;
  stats?: Resolver<ResolversTypes['Stats'], ParentType, ContextType, RequireFields<BucketStatsArgs, 'field'>>;
  topHits?: Resolver<Array<ResolversTypes['TopHit']>, ParentType, ContextType, RequireFields<BucketTopHitsArgs, 'size'>>;
  __isTypeOf?: IsTypeOfResolverFn<ParentType, ContextType>;
};

export type CorrectionResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Correction'] = ResolversParentTypes['Correction']> = {
  from?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  to?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
};

export type DocumentResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Document'] = ResolversParentTypes['Document']> = {
  fields?: Resolver<ResolversTypes['JSON'], ParentType, ContextType, Partial<DocumentFieldsArgs>>;
  id?: Resolver<ResolversTypes['ID'], ParentType, ContextType>;
  index?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
};

export type FacetResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Facet'] = ResolversParentTypes['Facet']> = {
  buckets?: Resolver<Array<ResolversTypes['Bucket']>, ParentType, ContextType>;
  field?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  missing?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  other?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
};

export type FieldResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Field'] = ResolversParentTypes['Field']> = {
  column?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  embedder?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
  indexed?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  name?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  stored?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  type?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
};

export type GatewayHealthResolvers<ContextType = Context, ParentType extends ResolversParentTypes['GatewayHealth'] = ResolversParentTypes['GatewayHealth']> = {
  lagMs?: Resolver<Maybe<ResolversTypes['Float']>, ParentType, ContextType>;
  latencyMs?: Resolver<Maybe<ResolversTypes['Float']>, ParentType, ContextType>;
  state?: Resolver<ResolversTypes['MemberState'], ParentType, ContextType>;
  takesWrites?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  url?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
};

export type HitResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Hit'] = ResolversParentTypes['Hit']> = {
  cursor?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  explanation?: Resolver<Maybe<ResolversTypes['JSON']>, ParentType, ContextType>;
  fields?: Resolver<ResolversTypes['JSON'], ParentType, ContextType, Partial<HitFieldsArgs>>;
  highlight?: Resolver<Array<ResolversTypes['String']>, ParentType, ContextType, RequireFields<HitHighlightArgs, 'field' | 'fragments' | 'size'>>;
  highlights?: Resolver<ResolversTypes['JSON'], ParentType, ContextType, RequireFields<HitHighlightsArgs, 'fragments' | 'size'>>;
  id?: Resolver<ResolversTypes['ID'], ParentType, ContextType>;
  index?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  linked?: Resolver<Array<ResolversTypes['Document']>, ParentType, ContextType, RequireFields<HitLinkedArgs, 'field' | 'index'>>;
  locations?: Resolver<Array<ResolversTypes['MatchLocation']>, ParentType, ContextType>;
  score?: Resolver<ResolversTypes['Float'], ParentType, ContextType>;
};

export type HitEdgeResolvers<ContextType = Context, ParentType extends ResolversParentTypes['HitEdge'] = ResolversParentTypes['HitEdge']> = {
  cursor?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  node?: Resolver<ResolversTypes['Hit'], ParentType, ContextType>;
};

export type IndexResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Index'] = ResolversParentTypes['Index']> = {
  accept?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
  documents?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  fields?: Resolver<Array<ResolversTypes['Field']>, ParentType, ContextType>;
  health?: Resolver<Maybe<ResolversTypes['MemberHealth']>, ParentType, ContextType>;
  keep?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
  kind?: Resolver<ResolversTypes['IndexKind'], ParentType, ContextType>;
  members?: Resolver<Maybe<Array<ResolversTypes['String']>>, ParentType, ContextType>;
  name?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  reindexing?: Resolver<Maybe<ResolversTypes['Float']>, ParentType, ContextType>;
  schema?: Resolver<Maybe<ResolversTypes['JSON']>, ParentType, ContextType>;
  shards?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  template?: Resolver<Maybe<ResolversTypes['JSON']>, ParentType, ContextType>;
  write?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
};

export type InterpretationResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Interpretation'] = ResolversParentTypes['Interpretation']> = {
  corrected?: Resolver<Array<ResolversTypes['Correction']>, ParentType, ContextType>;
  dropped?: Resolver<Array<ResolversTypes['String']>, ParentType, ContextType>;
};

export interface JsonScalarConfig extends GraphQLScalarTypeConfig<ResolversTypes['JSON'], any> {
  name: 'JSON';
}

export type LqlCompletionResolvers<ContextType = Context, ParentType extends ResolversParentTypes['LqlCompletion'] = ResolversParentTypes['LqlCompletion']> = {
  insert?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  kind?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  label?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
};

export type LqlCompletionsResolvers<ContextType = Context, ParentType extends ResolversParentTypes['LqlCompletions'] = ResolversParentTypes['LqlCompletions']> = {
  from?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  options?: Resolver<Array<ResolversTypes['LqlCompletion']>, ParentType, ContextType>;
  to?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
};

export type LqlErrorResolvers<ContextType = Context, ParentType extends ResolversParentTypes['LqlError'] = ResolversParentTypes['LqlError']> = {
  code?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  column?: Resolver<Maybe<ResolversTypes['Int']>, ParentType, ContextType>;
  line?: Resolver<Maybe<ResolversTypes['Int']>, ParentType, ContextType>;
  message?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  offset?: Resolver<Maybe<ResolversTypes['Int']>, ParentType, ContextType>;
};

export type MatchLocationResolvers<ContextType = Context, ParentType extends ResolversParentTypes['MatchLocation'] = ResolversParentTypes['MatchLocation']> = {
  arrayIndex?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  end?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  field?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  position?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  start?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  term?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
};

export type MemberHealthResolvers<ContextType = Context, ParentType extends ResolversParentTypes['MemberHealth'] = ResolversParentTypes['MemberHealth']> = {
  gateways?: Resolver<Array<ResolversTypes['GatewayHealth']>, ParentType, ContextType>;
  lagMs?: Resolver<Maybe<ResolversTypes['Float']>, ParentType, ContextType>;
  latencyMs?: Resolver<Maybe<ResolversTypes['Float']>, ParentType, ContextType>;
  state?: Resolver<ResolversTypes['MemberState'], ParentType, ContextType>;
};

export type MutationResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Mutation'] = ResolversParentTypes['Mutation']> = {
  cancelReindex?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType, RequireFields<MutationCancelReindexArgs, 'index'>>;
  createIndex?: Resolver<ResolversTypes['Index'], ParentType, ContextType, RequireFields<MutationCreateIndexArgs, 'name'>>;
  deleteByQuery?: Resolver<ResolversTypes['WriteResult'], ParentType, ContextType, RequireFields<MutationDeleteByQueryArgs, 'index'>>;
  dropAlias?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType, RequireFields<MutationDropAliasArgs, 'name'>>;
  dropIndex?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType, RequireFields<MutationDropIndexArgs, 'name'>>;
  promote?: Resolver<ResolversTypes['Index'], ParentType, ContextType, RequireFields<MutationPromoteArgs, 'index'>>;
  reindex?: Resolver<ResolversTypes['Index'], ParentType, ContextType, RequireFields<MutationReindexArgs, 'index'>>;
  setAlias?: Resolver<ResolversTypes['Index'], ParentType, ContextType, RequireFields<MutationSetAliasArgs, 'members' | 'name'>>;
  update?: Resolver<ResolversTypes['WriteResult'], ParentType, ContextType, RequireFields<MutationUpdateArgs, 'fields' | 'id' | 'index'>>;
  updateByQuery?: Resolver<ResolversTypes['WriteResult'], ParentType, ContextType, RequireFields<MutationUpdateByQueryArgs, 'fields' | 'index'>>;
  updateSchema?: Resolver<ResolversTypes['Index'], ParentType, ContextType, RequireFields<MutationUpdateSchemaArgs, 'index' | 'schema'>>;
  write?: Resolver<ResolversTypes['WriteResult'], ParentType, ContextType, RequireFields<MutationWriteArgs, 'index'>>;
};

export type PageInfoResolvers<ContextType = Context, ParentType extends ResolversParentTypes['PageInfo'] = ResolversParentTypes['PageInfo']> = {
  endCursor?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
  hasNextPage?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  hasPreviousPage?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  startCursor?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
};

export type ParsedLqlResolvers<ContextType = Context, ParentType extends ResolversParentTypes['ParsedLql'] = ResolversParentTypes['ParsedLql']> = {
  error?: Resolver<Maybe<ResolversTypes['LqlError']>, ParentType, ContextType>;
  printed?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
  request?: Resolver<Maybe<ResolversTypes['JSON']>, ParentType, ContextType>;
};

export type QueryResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Query'] = ResolversParentTypes['Query']> = {
  _service?: Resolver<ResolversTypes['_Service'], ParentType, ContextType>;
  completeLql?: Resolver<ResolversTypes['LqlCompletions'], ParentType, ContextType, RequireFields<QueryCompleteLqlArgs, 'lql'>>;
  didYouMean?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType, RequireFields<QueryDidYouMeanArgs, 'index' | 'text'>>;
  document?: Resolver<Maybe<ResolversTypes['Document']>, ParentType, ContextType, RequireFields<QueryDocumentArgs, 'id' | 'index'>>;
  index?: Resolver<ResolversTypes['Index'], ParentType, ContextType, RequireFields<QueryIndexArgs, 'name'>>;
  indexes?: Resolver<Array<ResolversTypes['Index']>, ParentType, ContextType>;
  parseLql?: Resolver<ResolversTypes['ParsedLql'], ParentType, ContextType, RequireFields<QueryParseLqlArgs, 'lql'>>;
  search?: Resolver<ResolversTypes['SearchResult'], ParentType, ContextType, RequireFields<QuerySearchArgs, 'index'>>;
  suggest?: Resolver<Array<ResolversTypes['Suggestion']>, ParentType, ContextType, RequireFields<QuerySuggestArgs, 'index' | 'kind' | 'limit' | 'text'>>;
  viewer?: Resolver<ResolversTypes['Viewer'], ParentType, ContextType>;
};

export type SearchResultResolvers<ContextType = Context, ParentType extends ResolversParentTypes['SearchResult'] = ResolversParentTypes['SearchResult']> = {
  cardinality?: Resolver<ResolversTypes['Int'], ParentType, ContextType, RequireFields<SearchResultCardinalityArgs, 'field'>>;
  edges?: Resolver<Array<ResolversTypes['HitEdge']>, ParentType, ContextType>;
  facet?: Resolver<ResolversTypes['Facet'], ParentType, ContextType, RequireFields<SearchResultFacetArgs, 'field' | 'size'>>;
  facets?: Resolver<Array<ResolversTypes['Facet']>, ParentType, ContextType>;
  groups?: Resolver<Maybe<ResolversTypes['Int']>, ParentType, ContextType>;
  histogram?: Resolver<Array<ResolversTypes['Bucket']>, ParentType, ContextType, RequireFields<SearchResultHistogramArgs, 'field' | 'interval'>>;
  hits?: Resolver<Array<ResolversTypes['Hit']>, ParentType, ContextType>;
  interpretation?: Resolver<Maybe<ResolversTypes['Interpretation']>, ParentType, ContextType>;
  maxScore?: Resolver<Maybe<ResolversTypes['Float']>, ParentType, ContextType>;
  pageInfo?: Resolver<ResolversTypes['PageInfo'], ParentType, ContextType>;
  percentiles?: Resolver<Array<Maybe<ResolversTypes['Float']>>, ParentType, ContextType, RequireFields<SearchResultPercentilesArgs, 'at' | 'field'>>;
  ranges?: Resolver<Array<ResolversTypes['Bucket']>, ParentType, ContextType, RequireFields<SearchResultRangesArgs, 'field' | 'ranges'>>;
  shards?: Resolver<ResolversTypes['ShardStatus'], ParentType, ContextType>;
  stats?: Resolver<ResolversTypes['Stats'], ParentType, ContextType, RequireFields<SearchResultStatsArgs, 'field'>>;
  table?: Resolver<Maybe<ResolversTypes['Table']>, ParentType, ContextType>;
  tookMs?: Resolver<ResolversTypes['Float'], ParentType, ContextType>;
  topHits?: Resolver<Array<ResolversTypes['TopHit']>, ParentType, ContextType, RequireFields<SearchResultTopHitsArgs, 'size'>>;
  total?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  warnings?: Resolver<Array<ResolversTypes['String']>, ParentType, ContextType>;
  __isTypeOf?: IsTypeOfResolverFn<ParentType, ContextType>;
};

export type ShardErrorResolvers<ContextType = Context, ParentType extends ResolversParentTypes['ShardError'] = ResolversParentTypes['ShardError']> = {
  message?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  shard?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
};

export type ShardStatusResolvers<ContextType = Context, ParentType extends ResolversParentTypes['ShardStatus'] = ResolversParentTypes['ShardStatus']> = {
  errors?: Resolver<Array<ResolversTypes['ShardError']>, ParentType, ContextType>;
  failed?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  successful?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  total?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
};

export type StatsResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Stats'] = ResolversParentTypes['Stats']> = {
  avg?: Resolver<Maybe<ResolversTypes['Float']>, ParentType, ContextType>;
  count?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  max?: Resolver<Maybe<ResolversTypes['Float']>, ParentType, ContextType>;
  min?: Resolver<Maybe<ResolversTypes['Float']>, ParentType, ContextType>;
  sum?: Resolver<ResolversTypes['Float'], ParentType, ContextType>;
  weightedAvg?: Resolver<Maybe<ResolversTypes['Float']>, ParentType, ContextType>;
};

export type SubscriptionResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Subscription'] = ResolversParentTypes['Subscription']> = {
  matches?: SubscriptionResolver<ResolversTypes['Document'], "matches", ParentType, ContextType, RequireFields<SubscriptionMatchesArgs, 'index'>>;
};

export type SuggestionResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Suggestion'] = ResolversParentTypes['Suggestion']> = {
  count?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  text?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
};

export type TableResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Table'] = ResolversParentTypes['Table']> = {
  columns?: Resolver<Array<ResolversTypes['String']>, ParentType, ContextType>;
  rows?: Resolver<Array<Array<Maybe<ResolversTypes['JSON']>>>, ParentType, ContextType>;
};

export type TopHitResolvers<ContextType = Context, ParentType extends ResolversParentTypes['TopHit'] = ResolversParentTypes['TopHit']> = {
  fields?: Resolver<ResolversTypes['JSON'], ParentType, ContextType, Partial<TopHitFieldsArgs>>;
  id?: Resolver<ResolversTypes['ID'], ParentType, ContextType>;
  index?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
  score?: Resolver<ResolversTypes['Float'], ParentType, ContextType>;
};

export type ViewerResolvers<ContextType = Context, ParentType extends ResolversParentTypes['Viewer'] = ResolversParentTypes['Viewer']> = {
  filtered?: Resolver<ResolversTypes['Boolean'], ParentType, ContextType>;
  key?: Resolver<Maybe<ResolversTypes['String']>, ParentType, ContextType>;
  role?: Resolver<ResolversTypes['Role'], ParentType, ContextType>;
};

export type WriteResultResolvers<ContextType = Context, ParentType extends ResolversParentTypes['WriteResult'] = ResolversParentTypes['WriteResult']> = {
  deleted?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  ids?: Resolver<Array<ResolversTypes['ID']>, ParentType, ContextType>;
  put?: Resolver<ResolversTypes['Int'], ParentType, ContextType>;
  warnings?: Resolver<Array<ResolversTypes['String']>, ParentType, ContextType>;
};

export type _ServiceResolvers<ContextType = Context, ParentType extends ResolversParentTypes['_Service'] = ResolversParentTypes['_Service']> = {
  sdl?: Resolver<ResolversTypes['String'], ParentType, ContextType>;
};

export type Resolvers<ContextType = Context> = {
  Aggregable?: AggregableResolvers<ContextType>;
  Bucket?: BucketResolvers<ContextType>;
  Correction?: CorrectionResolvers<ContextType>;
  Document?: DocumentResolvers<ContextType>;
  Facet?: FacetResolvers<ContextType>;
  Field?: FieldResolvers<ContextType>;
  GatewayHealth?: GatewayHealthResolvers<ContextType>;
  Hit?: HitResolvers<ContextType>;
  HitEdge?: HitEdgeResolvers<ContextType>;
  Index?: IndexResolvers<ContextType>;
  Interpretation?: InterpretationResolvers<ContextType>;
  JSON?: GraphQLScalarType;
  LqlCompletion?: LqlCompletionResolvers<ContextType>;
  LqlCompletions?: LqlCompletionsResolvers<ContextType>;
  LqlError?: LqlErrorResolvers<ContextType>;
  MatchLocation?: MatchLocationResolvers<ContextType>;
  MemberHealth?: MemberHealthResolvers<ContextType>;
  Mutation?: MutationResolvers<ContextType>;
  PageInfo?: PageInfoResolvers<ContextType>;
  ParsedLql?: ParsedLqlResolvers<ContextType>;
  Query?: QueryResolvers<ContextType>;
  SearchResult?: SearchResultResolvers<ContextType>;
  ShardError?: ShardErrorResolvers<ContextType>;
  ShardStatus?: ShardStatusResolvers<ContextType>;
  Stats?: StatsResolvers<ContextType>;
  Subscription?: SubscriptionResolvers<ContextType>;
  Suggestion?: SuggestionResolvers<ContextType>;
  Table?: TableResolvers<ContextType>;
  TopHit?: TopHitResolvers<ContextType>;
  Viewer?: ViewerResolvers<ContextType>;
  WriteResult?: WriteResultResolvers<ContextType>;
  _Service?: _ServiceResolvers<ContextType>;
};

