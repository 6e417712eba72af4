// What `calla-search` exports, and so what every later release keeps. test/gateway/surface holds it to that.
// GraphQL, the logger and the OpenSearch client are loaded only when they are used.

export type { CustomAggregator } from '../engine/aggregations/CustomAggregator.js';
export type {
  AnalyzerDefinition,
  StageDefinition,
  StageOptions,
  SynonymRule,
} from '../engine/analysis/AnalyzerDefinition.js';
export type { FilteredText } from '../engine/analysis/stages.js';
export type { Token } from '../engine/analysis/Token.js';
export type { Automaton } from '../engine/automata/Automaton.js';
export { type FragmentPart, fragmentParts } from '../engine/highlight/fragmentParts.js';
export { createMatcher, type Matcher, type MatcherOptions } from '../engine/matcher/createMatcher.js';
export { loadPlugins, type PluginModule, type Plugins } from '../engine/plugins/Plugins.js';
export type { Bm25Parameters, CustomSimilarity, Similarity, WordStatistics } from '../engine/schema/Field.js';
export type { FieldDefinition, Schema, SimilarityDefinition } from '../engine/schema/Schema.js';
export type { SearchEnd, SearchHooks, SearchStart } from '../engine/search/SearchHooks.js';
export type { ByteSink, ReadableFile } from '../engine/segment/files.js';
export type { FieldType, VectorSimilarity, VectorSpace } from '../engine/types/Descriptor.js';
export { CallaError, type ErrorCode, type ErrorData, type TextPosition } from '../grammar/CallaError.js';
export { DEFAULT_LIMITS, type Limits } from '../grammar/limits.js';
export { type ColouredSpan, type ColourKind, colourLql } from '../grammar/lql/colourLql.js';
export {
  type CompletableField,
  type CompletionOption,
  type Completions,
  completeLql,
} from '../grammar/lql/completeLql.js';
export { formatQueryError } from '../grammar/lql/formatQueryError.js';
export { parseLql } from '../grammar/lql/parseLql.js';
export { printLql } from '../grammar/lql/printLql.js';
export type { Nearest } from '../grammar/Nearest.js';
export type {
  AllQuery,
  BoolQuery,
  ContainsQuery,
  EqualsQuery,
  ExistsQuery,
  FuzzyQuery,
  GeoBoxQuery,
  GeoDistanceQuery,
  GeoPolygonQuery,
  IdsQuery,
  Literal,
  MatchQuery,
  MultiPhraseQuery,
  NestedQuery,
  NoneQuery,
  PatternQuery,
  PhraseQuery,
  Point,
  Query,
  RangeQuery,
  TermQuery,
  TypedWord,
  WordsQuery,
} from '../grammar/Query.js';
export type {
  Aggregation,
  BoostBy,
  BucketAggregation,
  CustomAggregation,
  Highlight,
  MetricAggregation,
  NamedRange,
  SearchRequest,
  Sort,
  TermsOrder,
  TopHitsAggregation,
} from '../grammar/SearchRequest.js';
export type {
  Aggregated,
  AggregationResult,
  Bucket,
  Document,
  Explanation,
  Hit,
  Interpretation,
  MatchLocation,
  PageInfo,
  SearchResult,
  ShardStatus,
} from '../grammar/SearchResult.js';
export { groupCondition } from '../grammar/stats/groupCondition.js';
export type { Figure, Grouping, Stats, Table } from '../grammar/stats/Stats.js';
export { type Alias, type AliasOptions, createAlias } from '../shards/alias/Alias.js';
export type { WaitOptions } from '../shards/deadlines.js';
export type { Index, MemoryUse } from '../shards/local/Index.js';
export { OfflineWriter } from '../shards/local/OfflineWriter.js';
export { openIndex } from '../shards/local/openIndex.js';
export { writeBundle } from '../shards/local/writeBundle.js';
export type { OpenSearchOptions } from '../shards/opensearch/ClusterIndex.js';
export { copyToOpenSearch, type OpenSearchIndex, openSearchIndex } from '../shards/opensearch/OpenSearchIndex.js';
export type { BulkResult } from '../shards/opensearch/write/BulkWriter.js';
export type { CopyOptions, CopyReport } from '../shards/opensearch/write/copySnapshot.js';
export type { RemoteOptions } from '../shards/remote/Endpoints.js';
export { type RemoteShard, remoteShard } from '../shards/remote/RemoteShard.js';
export { type Restriction, restrict } from '../shards/restricted/restrict.js';
export type { GetManyOptions, Reader, ReaderOptions, Searchable } from '../shards/Searchable.js';
export type { FieldInfo, Shard, StoredDocument } from '../shards/Shard.js';
export type { Suggestion, SuggestOptions } from '../shards/search/suggest.js';
export type { Container, Containers } from '../store/containers/Containers.js';
export type { IndexContainers, Transaction } from '../store/containers/IndexContainers.js';
export type { BackupOptions } from '../store/copies/CopyOptions.js';
export { BundleDirectory } from '../store/directory/BundleDirectory.js';
export type { Directory, Lock, WritableFile } from '../store/directory/Directory.js';
export { FolderDirectory } from '../store/directory/FolderDirectory.js';
export { MemoryDirectory } from '../store/directory/MemoryDirectory.js';
export { SqliteDirectory } from '../store/directory/SqliteDirectory.js';
export type {
  EmbedderSettings,
  EmbedderTuning,
  ModuleEmbedder,
  OpenAiEmbedder,
  TransformersEmbedder,
} from '../store/embedders/EmbedderSettings.js';
export type { IndexLocation } from '../store/IndexLocation.js';
export type { IndexOptions, MergeProgress, MergeSettings } from '../store/IndexOptions.js';
export type { TermCount, TermFilter } from '../store/listTerms.js';
export type {
  LoadOptions,
  LoadProgress,
  LoadReport,
  ReindexOptions,
  ReindexProgress,
  ReindexReport,
} from '../store/load/LoadOptions.js';
export type { LoadRefusal } from '../store/load/SliceMapper.js';
export { type BackupReport, backupIndex, restoreIndex } from '../store/upkeep/backupIndex.js';
export { type CheckOptions, type CheckReport, checkIndex } from '../store/upkeep/checkIndex.js';
export { deleteIndex } from '../store/upkeep/deleteIndex.js';
export {
  type FieldSummary,
  type Inspection,
  type InspectOptions,
  inspectIndex,
  type Posting,
  type SegmentSummary,
} from '../store/upkeep/inspectIndex.js';
export { type CommitSummary, listSnapshots } from '../store/upkeep/listSnapshots.js';
export { promoteIndex } from '../store/upkeep/promoteIndex.js';
export type {
  Id,
  MergeOptions,
  Operation,
  Precondition,
  Refusal,
  UpdatedFields,
  WriteOptions,
  WriteResult,
} from '../store/Write.js';
export { createToken, type TokenOptions } from './access/createToken.js';
export type {
  AliasConfig,
  DatedSettings,
  FollowConfig,
  GatewayLimits,
  IdentityProviderConfig,
  KeyConfig,
  LogDestination,
  LogLevel,
  OpenSearchConfig,
  RemoteConfig,
  Role,
  Secret,
} from './config/Config.js';
export { type Follower, type FollowOptions, followIndex } from './copies/followIndex.js';
export type { FileInput } from './files/bytes/findSources.js';
export type { BadRow } from './files/FileSet.js';
export type { FilesProgress, FilesReport, LoadFilesOptions } from './files/loadFiles.js';
export { createGateway, type Gateway, type GatewayOptions } from './http/createGateway.js';
export { loadFiles } from './loadFiles.js';
