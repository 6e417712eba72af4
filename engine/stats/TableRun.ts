import type { QueryContext } from '../../grammar/CompiledRequest.js';
import { fieldsOfStats, type Grouping, type NamedStats } from '../../grammar/stats/Stats.js';
import { intervalStarts } from '../aggregations/bucketingOf.js';
import { Workspace } from '../aggregations/Workspace.js';
import { WINDOW } from '../kernels/layout.js';
import type { Mapping } from '../schema/Mapping.js';
import type { Collector, SegmentCollector } from '../search/Collector.js';
import { hasLongValues, longValuesWarning } from '../search/columnOf.js';
import type { Deadline } from '../search/Deadline.js';
import type { Steps } from '../search/runInSlices.js';
import type { Column, Segment, SegmentView } from '../segment/Segment.js';
import { TYPES } from '../types/fieldTypes.js';
import { Combinations } from './Combinations.js';
import { checkColumns } from './checkColumns.js';
import { Groups } from './Groups.js';
import { grown } from './grown.js';
import { type Keys, NumberKeys, TermKeys } from './Keys.js';
import type { PartialTable } from './PartialTable.js';
import { Tallies } from './Tallies.js';
import { termsCountedBy } from './termsCountedBy.js';

/** The columns of one segment: of each grouping, and of each tally. Absent where it has no such values. */
interface Columns {
  by: (Column | undefined)[];
  tallied: (Column | undefined)[];
}

/** Reading a column costs about as much as this many values do. */
const READ_COST = 64;

// No step ends while these are in use, so all the searches of a thread share them.
const room = new Float64Array(WINDOW);
const ofValues = new Int32Array(WINDOW);
const ofDocs = new Int32Array(WINDOW);

/**
 * The `stats` of one search on one index, from its matches to their partial. It takes a batch of matches a column at
 * a time: those of the groupings give each match the number of its group, and then each tally is one loop over the
 * values of its field.
 */
export class TableRun implements Collector {
  private readonly workspace: Workspace;
  private readonly keys: Keys[];
  private readonly groups: Groups;
  private readonly tallies: Tallies;
  /** For each match of the batch. */
  private groupOf = new Int32Array(0);

  constructor(
    private readonly stats: NamedStats,
    private readonly scope: { views: readonly SegmentView[]; mapping: Mapping },
    context: QueryContext,
    deadline: Deadline,
  ) {
    checkColumns(stats, scope.mapping);
    this.workspace = new Workspace(deadline);
    this.keys = stats.by.map((grouping) => this.keysOf(grouping, context));
    this.groups = new Groups(this.keys[0], this.keys.length, this.workspace.states);
    this.tallies = new Tallies(stats.figures, this.groups, this.workspace);
  }

  get warnings(): string[] {
    return [...new Set(fieldsOfStats(this.stats))]
      .filter((name) => !this.scope.mapping.hides(name))
      .filter((name) => this.scope.views.some((view) => hasLongValues(view, name)))
      .map((name) => longValuesWarning(name, 'count as missing in stats'));
  }

  *forSegment(segment: Segment): Steps<SegmentCollector> {
    const { workspace } = this;
    this.groupOf = grown(this.groupOf, Math.min(WINDOW, segment.documentCount), workspace.states);
    const columns: Columns = { by: [], tallied: [] };
    for (const { field } of this.stats.by) columns.by.push(yield* workspace.column(segment, field));
    for (const { field } of this.tallies.ofFields) columns.tallied.push(yield* workspace.column(segment, field));
    return (docs, count) => this.collect(columns, docs.subarray(0, count));
  }

  takeAll(segment: Segment): boolean {
    const [keys] = this.keys;
    const terms = termsCountedBy(this.stats, segment);
    if (terms === undefined || !(keys instanceof TermKeys)) return false;
    const counts: number[] = [];
    let missing = segment.documentCount;
    for (const stream = terms.stream(); stream.next(); ) {
      const { count } = stream.postings();
      ofDocs[counts.push(count) - 1] = keys.numberOf(terms, stream.ordinal);
      missing -= count;
    }
    if (missing > 0) ofDocs[counts.push(missing) - 1] = keys.missing();
    this.tallies.reserve();
    this.tallies.documents.merge({ kind: 'counts', counts }, ofDocs, 0, counts.length);
    return true;
  }

  partial(): Steps<PartialTable> {
    return this.tallies.partial(this.keys.map((keys) => keys.list()));
  }

  private keysOf({ field: name, interval }: Grouping, context: QueryContext): Keys {
    const { states } = this.workspace;
    const field = this.scope.mapping.field(name);
    if (field === undefined || TYPES[field.type].indexedAs !== 'pairs') return new TermKeys(name, states);
    return new NumberKeys(states, interval === undefined ? undefined : intervalStarts(interval, field, context));
  }

  private *collect(columns: Columns, matches: Int32Array): Steps {
    const { batchSize } = this.workspace;
    const isOneToOne = columns.by.every((column) => column?.single ?? true);
    for (let from = 0; from < matches.length; from += batchSize) {
      const docs = matches.subarray(from, from + batchSize);
      yield* isOneToOne ? this.inOneGroupEach(columns, docs) : this.inSeveralGroups(columns, docs);
    }
  }

  private *inOneGroupEach(columns: Columns, docs: Int32Array): Steps {
    const { groupOf } = this;
    for (const [i, column] of columns.by.entries()) {
      const keys = i === 0 ? groupOf : ofDocs;
      this.readKeys(this.keys[i], column, docs, keys);
      this.groups.split(i, groupOf, keys, docs.length);
      if (this.spend(docs.length)) yield;
    }
    yield* this.tally(columns, docs);
  }

  /** Each round takes one combination of keys of every document that has one left, and so has one group for each. */
  private *inSeveralGroups(columns: Columns, docs: Int32Array): Steps {
    const combinations = new Combinations(docs);
    for (const [i, column] of columns.by.entries()) {
      combinations.addColumn(this.keys[i], column);
      yield;
    }
    for (let left = docs; left.length > 0; left = combinations.next()) {
      for (const i of columns.by.keys()) {
        combinations.readKeys(i, ofDocs);
        this.groups.split(i, this.groupOf, ofDocs, left.length);
        if (this.spend(left.length)) yield;
      }
      yield* this.tally(columns, left);
    }
  }

  private readKeys(keys: Keys, column: Column | undefined, docs: Int32Array, into: Int32Array): void {
    const values = column?.read(docs, docs.length, room);
    if (values === undefined || values.count < docs.length) into.fill(keys.missing(), 0, docs.length);
    if (column === undefined || values === undefined) return;
    const isDense = values.count === docs.length;
    keys.number(column, values, isDense ? into : ofValues);
    if (!isDense) for (let i = 0; i < values.count; i++) into[values.owners[i]] = ofValues[i];
  }

  private *tally({ tallied }: Columns, docs: Int32Array): Steps {
    const { groupOf, tallies } = this;
    tallies.reserve();
    tallies.documents.add(groupOf, { count: docs.length });
    for (const [i, column] of tallied.entries()) {
      if (column === undefined) continue;
      const values = column.read(docs, docs.length, room);
      const { count, owners } = values;
      const isDense = column.single && count === docs.length;
      tallies.ofFields[i].tally.add(isDense ? groupOf : groupsOfValues(groupOf, owners, count), values, column);
      if (this.spend(count)) yield;
    }
  }

  private spend(values: number): boolean {
    return this.workspace.spend((values + READ_COST) / (2 * WINDOW));
  }
}

function groupsOfValues(groupOf: Int32Array, owners: Int32Array, count: number): Int32Array {
  const groups = count <= WINDOW ? ofValues : new Int32Array(count);
  for (let i = 0; i < count; i++) groups[i] = groupOf[owners[i]];
  return groups;
}
