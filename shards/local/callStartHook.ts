import { EXACT_CARDINALITY } from '../../engine/aggregations/Cardinality.js';
import { type Aggregations, nestedIn } from '../../engine/aggregations/fieldsOfAggregations.js';
import { EXACT_PERCENTILES } from '../../engine/aggregations/TDigest.js';
import type { SearchHooks } from '../../engine/search/SearchHooks.js';
import { TYPES } from '../../engine/types/fieldTypes.js';
import { CallaError, messageOf } from '../../grammar/CallaError.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { Aggregation } from '../../grammar/SearchRequest.js';
import type { NamedStats } from '../../grammar/stats/Stats.js';
import { nodesOf } from '../../grammar/walkQuery.js';
import type { SearchedSnapshot } from '../../store/IndexSnapshot.js';

/** Throws if the hook refuses the search. Otherwise returns what calls the end hook. */
export function callStartHook(
  hooks: SearchHooks,
  snapshot: SearchedSnapshot,
  request: CompiledRequest,
): (error: unknown) => void {
  const started = performance.now();
  const event = { index: snapshot.name, request, memoryEstimate: estimateMemory(snapshot, request) };
  const verdict = hooks.onSearchStart?.(event);
  if (verdict instanceof Promise) {
    verdict.catch(warn);
    throw new CallaError(
      'BAD_CONFIG',
      'onSearchStart returned a promise, which cannot refuse in time. Make it synchronous.',
    );
  }
  if (verdict === false) {
    throw new CallaError(
      'LIMIT',
      `The onSearchStart hook of "${event.index}" refused this search, which would need about ` +
        `${event.memoryEstimate} bytes. Ask for fewer hits or aggregations.`,
    );
  }
  return (error) => {
    const tookMs = performance.now() - started;
    const call = async (): Promise<void> =>
      hooks.onSearchEnd?.(error === undefined ? { ...event, tookMs } : { ...event, tookMs, error });
    call().catch(warn);
  };
}

function warn(error: unknown): void {
  process.emitWarning(`A search hook failed: ${messageOf(error)}`, 'CallaWarning');
}

/** Round figures for what the engine and V8 spend on each. */
const BYTES = { search: 16_384, clause: 2048, hit: 512, document: 4096, bucket: 160, hash: 32, sample: 24 };

/** Roughly the most that a search could allocate, were every document to match. It reads no postings. */
function estimateMemory(snapshot: SearchedSnapshot, request: CompiledRequest): number {
  const { query, selections, offset, limit, fields, highlight, locations, distinct, aggregations } = request;
  const documents = snapshot.documentCount;
  const largestSegment = snapshot.views.reduce((most, { segment }) => Math.max(most, segment.documentCount), 0);
  const clauses = selections.reduce((sum, selection) => sum + nodesOf(selection.query).length, nodesOf(query).length);
  const fetches = fields?.length !== 0 || highlight !== undefined || locations;
  return Math.ceil(
    BYTES.search +
      clauses * (BYTES.clause + largestSegment / 8) +
      Math.min(offset + limit, documents) * BYTES.hit +
      (fetches ? Math.min(limit, documents) * BYTES.document : 0) +
      (distinct === undefined ? 0 : valuesOf(snapshot, distinct) * BYTES.hit) +
      aggregationBytes(snapshot, aggregations ?? {}, 1) +
      (request.stats === undefined ? 0 : tableBytes(snapshot, request.stats)),
  );
}

/** No fewer than the different values of a field, if each document has at most one number. */
function valuesOf({ views }: SearchedSnapshot, name: string): number {
  return views.reduce((sum, { segment }) => {
    const field = name === '_id' ? segment.ids : segment.field(name);
    if (field === undefined) return sum;
    return (
      sum + (TYPES[field.type].mostValues ?? (field.column?.dictionary ?? field.terms)?.size ?? segment.documentCount)
    );
  }, 0);
}

function tableBytes(snapshot: SearchedSnapshot, { by, figures }: NamedStats): number {
  const { documentCount } = snapshot;
  const combinations = by.reduce((product, { field }) => product * (valuesOf(snapshot, field) + 1), 1);
  const groups = Math.min(combinations, documentCount);
  const kept = (most: number): number => Math.min(groups * most, documentCount);
  return figures.reduce(
    (sum, { type }) => {
      if (type === 'distinct') return sum + kept(EXACT_CARDINALITY) * BYTES.hash;
      return sum + (type === 'percentile' ? kept(2 * EXACT_PERCENTILES) : groups) * BYTES.sample;
    },
    groups * by.length * BYTES.bucket,
  );
}

function aggregationBytes(snapshot: SearchedSnapshot, aggregations: Aggregations, parents: number): number {
  const bytesOf = (aggregation: Aggregation): number => {
    const values = valuesOf(snapshot, aggregation.field);
    // However many parents there are, they share the documents between them.
    const spread = (each: number): number => Math.min(parents * each, Math.max(values, snapshot.documentCount));
    const { type } = aggregation;
    if (type === 'cardinality') return spread(Math.min(values, EXACT_CARDINALITY)) * BYTES.hash + values * 8;
    if (type === 'percentiles') return spread(2 * EXACT_PERCENTILES) * BYTES.sample;
    if (type !== 'terms' && type !== 'histogram' && type !== 'ranges') return parents * BYTES.bucket;
    const buckets = aggregation.type === 'ranges' ? parents * aggregation.ranges.length : spread(values);
    const allowed = Math.min(buckets, snapshot.limits.buckets);
    const inside = aggregationBytes(snapshot, nestedIn(aggregation) ?? {}, allowed);
    return (type === 'terms' ? buckets : allowed) * BYTES.bucket + inside;
  };
  return Object.values(aggregations).reduce((sum, aggregation) => sum + bytesOf(aggregation), 0);
}
