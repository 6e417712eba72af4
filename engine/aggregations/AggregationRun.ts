import { CallaError } from '../../grammar/CallaError.js';
import type { QueryContext } from '../../grammar/CompiledRequest.js';
import type { Limits } from '../../grammar/limits.js';
import type { Aggregation } from '../../grammar/SearchRequest.js';
import type { Plugins } from '../plugins/Plugins.js';
import type { Mapping } from '../schema/Mapping.js';
import type { Collector, SegmentCollector } from '../search/Collector.js';
import { hasLongValues, longValuesWarning } from '../search/columnOf.js';
import type { Deadline } from '../search/Deadline.js';
import type { Steps } from '../search/runInSlices.js';
import type { Segment, SegmentView } from '../segment/Segment.js';
import type { Use } from '../types/Descriptor.js';
import { describeField, isAnalysed, serves, TYPE_NAMES, TYPES } from '../types/fieldTypes.js';
import { isOfField } from '../types/twins.js';
import type { Aggregator, Batch, BatchCollector } from './Aggregator.js';
import { BucketAggregator } from './BucketAggregator.js';
import { bucketingOf, type TypedField } from './bucketingOf.js';
import { BucketCount, countsEveryBucket } from './bucketLimit.js';
import { customAggregator } from './CustomAggregator.js';
import { type Aggregations, nestedIn } from './fieldsOfAggregations.js';
import {
  CARDINALITY,
  customMetric,
  DATE_CARDINALITY,
  MetricAggregator,
  PERCENTILES,
  STATS,
} from './MetricAggregator.js';
import type { PartialAggregation, PartialAggregations } from './PartialAggregation.js';
import { TermCounter } from './TermCounter.js';
import { Workspace } from './Workspace.js';

export interface AggregationScope {
  views: readonly SegmentView[];
  mapping: Mapping;
  plugins: Plugins;
  limits: Limits;
}

/** What each aggregation asks of its field, where it does not take all. */
const NEEDS: Partial<Record<Aggregation['type'], Use>> = {
  terms: 'order',
  ranges: 'intervals',
  histogram: 'intervals',
  min: 'figures',
  max: 'figures',
  sum: 'figures',
  avg: 'figures',
  weightedAvg: 'figures',
  percentiles: 'figures',
};

/** The rows of a batch at the top: each match once, in bucket 0. They only ever grow. */
let allSlots = new Int32Array(0);
let allZeros = new Int32Array(0);

/** The aggregations of one search on one index, from its matches to their partials. */
export class AggregationRun {
  private readonly top: { name: string; field: string; aggregator: Aggregator }[] = [];
  private readonly textFields = new Set<string>();
  private readonly buckets: BucketCount;
  /** Each range is a bucket of the result, so too many are refused before their bounds are read. */
  private readonly ranges: BucketCount;
  private readonly workspace: Workspace;

  constructor(
    aggregations: Aggregations,
    private readonly scope: AggregationScope,
    private readonly context: QueryContext,
    deadline: Deadline,
  ) {
    this.workspace = new Workspace(deadline);
    this.ranges = new BucketCount(scope.limits, 'returned');
    this.buckets = new BucketCount(scope.limits, 'made');
    for (const [name, aggregation] of Object.entries(aggregations)) {
      const aggregator = this.aggregatorOf(aggregation, 0);
      if (aggregator !== undefined) this.top.push({ name, field: aggregation.field, aggregator });
    }
  }

  /** An aggregation of a field in `selected` does not see that field's selection, so the other choices keep their counts. */
  collectors(selected: readonly { field: string }[]): { collector: Collector; unselected?: string }[] {
    return this.top.map(({ field, aggregator }) => ({
      collector: { forSegment: (segment) => this.collectorOf(aggregator, segment) },
      unselected: selected.find((selection) => isOfField(field, selection.field))?.field,
    }));
  }

  get warnings(): string[] {
    return [...this.textFields]
      .filter((name) => this.scope.views.some((view) => hasLongValues(view, name)))
      .map((name) => longValuesWarning(name, 'aggregations leave them out'));
  }

  *partials(): Steps<PartialAggregations> {
    const partials: [string, PartialAggregation][] = [];
    for (const { name, aggregator } of this.top) {
      partials.push([name, yield* aggregator.partial(0)]);
    }
    this.workspace.states.clear();
    this.workspace.partials.settle();
    return Object.fromEntries(partials);
  }

  private *collectorOf(aggregator: Aggregator, segment: Segment): Steps<SegmentCollector> {
    const collect = yield* aggregator.forSegment(segment);
    return (docs, count) => {
      if (allSlots.length < count) {
        allSlots = Int32Array.from({ length: 2 * count }, (_, slot) => slot);
        allZeros = new Int32Array(2 * count);
      }
      const { batchSize } = this.workspace;
      return count <= batchSize
        ? collect(batchOf(docs, count))
        : inBatches(collect, docs.subarray(0, count), batchSize);
    };
  }

  /** Undefined if a field that this index lacks leaves nothing to see. Only `terms` still has its `missing`. */
  private aggregatorOf(aggregation: Aggregation, depth: number): Aggregator | undefined {
    const { type, field: name } = aggregation;
    const field = this.fieldFor(type, name);
    const { workspace } = this;
    const hasOrdinals = field === undefined || TYPES[field.type].indexedAs !== 'pairs';
    if (type === 'terms' && depth === 0 && hasOrdinals && nestedIn(aggregation) === undefined)
      return new TermCounter(name, workspace);
    const buffers = workspace.buffersAt(depth);
    if (type === 'terms' || type === 'ranges' || type === 'histogram') {
      const nested = Object.entries(nestedIn(aggregation) ?? {}).flatMap(([key, inner]) => {
        const aggregator = this.aggregatorOf(inner, depth + 1);
        return aggregator === undefined ? [] : [[key, aggregator] as const];
      });
      if (aggregation.type === 'ranges') this.ranges.add(aggregation.ranges.length);
      const bucketing = bucketingOf(aggregation, field, this.context, workspace);
      const cost = countsEveryBucket(aggregation) ? 1 : 0;
      return (
        bucketing && new BucketAggregator(name, bucketing, nested, workspace, buffers, () => this.buckets.add(cost))
      );
    }
    if (field === undefined) return undefined;
    switch (aggregation.type) {
      case 'cardinality':
        return new MetricAggregator(name, field.days ? DATE_CARDINALITY : CARDINALITY, workspace, buffers);
      case 'percentiles':
        return new MetricAggregator(name, PERCENTILES, workspace, buffers);
      case 'weightedAvg':
        return (
          this.fieldFor(type, aggregation.weight) &&
          new MetricAggregator(name, STATS, workspace, buffers, aggregation.weight)
        );
      case 'custom': {
        const custom = customAggregator(this.scope.plugins, aggregation.name);
        return new MetricAggregator(name, customMetric(custom, aggregation.options, field.type), workspace, buffers);
      }
      default:
        return new MetricAggregator(name, STATS, workspace, buffers);
    }
  }

  private fieldFor(type: Aggregation['type'], name: string): TypedField | undefined {
    const field = name === '_id' ? ({ name, type: 'keyword', days: false } as const) : this.scope.mapping.field(name);
    if (field === undefined) return undefined;
    const use = NEEDS[type];
    if (use !== undefined && !serves(field, use)) {
      throw new CallaError(
        'BAD_QUERY',
        `${describeField(field)}, which the ${type} aggregation cannot read. ` +
          `Choose a field of type ${TYPE_NAMES.filter((type) => serves({ type }, use)).join(', ')}.`,
      );
    }
    if (isAnalysed(field)) this.textFields.add(name);
    return field;
  }
}

function batchOf(docs: Int32Array, count: number): Batch {
  return { docs, docCount: count, rowCount: count, slots: allSlots, parents: allZeros };
}

function* inBatches(collect: BatchCollector, docs: Int32Array, size: number): Steps {
  for (let from = 0; from < docs.length; from += size) {
    const steps = collect(batchOf(docs.subarray(from), Math.min(size, docs.length - from)));
    if (steps) yield* steps;
    yield;
  }
}
