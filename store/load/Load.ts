import type { Mapping } from '../../engine/schema/Mapping.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Query } from '../../grammar/Query.js';
import type { WrittenFile } from '../commit/writeFile.js';
import type { IndexSnapshot } from '../IndexSnapshot.js';
import { allSettled, handled } from '../promises.js';
import { notify } from '../SnapshotManager.js';
import { skipsBad } from '../Write.js';
import type { Draft } from '../writer/Draft.js';
import { compileFor, matchesIn } from '../writer/matchesIn.js';
import { Builders, defaultWorkers } from './Builders.js';
import type { BuiltSlice } from './buildSlice.js';
import { addToShard, mergeAdded } from './joinShard.js';
import type { LoadOptions, LoadProgress, LoadReport } from './LoadOptions.js';
import { SliceMapper } from './SliceMapper.js';
import { type Slice, Slicer, SMALL_INPUT_BYTES } from './Slicer.js';

/** A search pays for each segment, but so few in a single shard are not worth writing again. */
const FEW_SEGMENTS = 4;

/** One row can be all of a slice, and is indexed in one step. */
const MOST_BESIDE_SEARCHES = 1 << 20;

const DEFAULT_SEGMENT_SIZE = 64 << 20;

interface SliceUnderWay {
  readonly slice: Slice;
  readonly sequence: number;
  assumed: Mapping;
  built: Promise<BuiltSlice>;
  fraction: number;
}

/**
 * Builds slices side by side and accepts them in the order of the input, so that the outcome is that of writing the
 * documents one by one. Each slice is built by the mapping known when it starts, and again if that proves wrong.
 */
export class Load {
  readonly slicer: Slicer;
  private readonly builders: Builders;
  private readonly underWay: SliceUnderWay[] = [];
  private readonly written: WrittenFile[][];
  private readonly syncs: Promise<void>[] = [];
  private readonly counts = { documents: 0, skipped: 0, rebuiltSlices: 0 };
  private bytesAccepted = 0;
  private sequence: number;
  /** After the accepted slices. */
  private mapping: Mapping;
  /** After the first few rows, which as a rule settle most fields. Used until a slice is accepted. */
  private guess: Mapping | undefined;

  constructor(
    private readonly draft: Draft,
    private readonly options: LoadOptions,
    /** Whether the index is open, and so may be searched on this thread meanwhile. */
    private readonly sharesThread: boolean,
  ) {
    const { workers = defaultWorkers(), segmentSize = DEFAULT_SEGMENT_SIZE, expectedBytes = 0 } = options;
    const { mapping, sequence, shards, limits } = draft.snapshot;
    this.mapping = mapping;
    this.sequence = sequence;
    this.written = shards.map(() => []);
    this.builders = new Builders(draft, workers);
    const settings = { workers, segmentSize, expectedBytes, maxLineBytes: limits.documentBytes + 1 };
    this.slicer = new Slicer(settings, (slice, isLast) => this.dispatch(slice, isLast));
    if (expectedBytes > SMALL_INPUT_BYTES) this.builders.useWorkers(Math.ceil(expectedBytes / SMALL_INPUT_BYTES));
  }

  /** Puts all that was loaded into the draft. */
  async finish(): Promise<LoadReport> {
    const { draft, builders } = this;
    await this.slicer.end();
    while (this.underWay.length > 0) await this.acceptOldest();
    if (this.options.replace && this.counts.documents === 0 && this.counts.skipped > 0) {
      throw new CallaError(
        'BAD_DOCUMENT',
        'Every row was refused, so the index was not replaced. Correct the input or the schema.',
      );
    }
    this.report('merging');
    const repeats = { repeatedIds: 0, repeatedExamples: [], replaced: 0 };
    const { isSplintered } = this;
    const merges = isSplintered ? builders : undefined;
    if (isSplintered) await builders.turnToMerging(Math.floor(this.written.flat().length / FEW_SEGMENTS));
    const joined: ReturnType<typeof mergeAdded>[] = [];
    for (const [shard, files] of this.written.entries()) {
      const views = await addToShard(draft, shard, files, repeats);
      joined.push(handled(mergeAdded(draft, views, files.length, merges)));
      // Enough to keep every worker busy, without copying all shards of an index in memory at once.
      await joined.at(-2 * builders.workers - 1);
    }
    const shards = await allSettled(joined);
    await allSettled(this.syncs);
    builders.checkOpen();
    if (this.counts.documents > 0) draft.change({ shards, mapping: this.mapping, sequence: this.sequence });
    const { views, mapping } = draft.snapshot;
    const total = await countVisible(draft.snapshot, this.options.guard);
    return { ...this.counts, ...repeats, total, shards: shards.length, segments: views.length, schema: mapping.schema };
  }

  /** Once this resolves, nothing more is written. */
  async stop(): Promise<void> {
    await this.builders.stop();
    await Promise.allSettled([...this.underWay.map(({ built }) => built), ...this.syncs]);
  }

  /** Whether what it has written so far will be merged. */
  private get isSplintered(): boolean {
    return this.written.length > 1 || this.written[0].length > FEW_SEGMENTS;
  }

  private async dispatch(slice: Slice, isLast: boolean): Promise<void> {
    const { builders, underWay, sequence } = this;
    if (!isLast) builders.useWorkers();
    else if (this.sharesThread && slice.bytes.length > MOST_BESIDE_SEARCHES) builders.useWorkers(1);
    const assumed = this.guess ?? this.mapping;
    const entry: SliceUnderWay = { slice, sequence, assumed, fraction: 0, built: this.build(slice, sequence, assumed) };
    underWay.push(entry);
    this.sequence += slice.rows;
    if (!isLast && this.bytesAccepted === 0) this.guess ??= guessMapping(this.mapping, slice);
    // The next slice is read while the workers build, and waits for the first of them to finish.
    while (underWay.length > builders.capacity) await this.acceptOldest();
  }

  private build(slice: Slice, sequence: number, mapping: Mapping): Promise<BuiltSlice> {
    const { onBad, guard, strictGuard } = this.options;
    const rules = { skipBad: skipsBad(onBad), strictGuard: strictGuard ? guard : undefined };
    const order = { slice, sequence, shards: this.written.length, ...rules };
    const onProgress = (fraction: number): void => {
      const entry = this.underWay.find((other) => other.slice === slice);
      if (entry !== undefined) entry.fraction = Math.max(entry.fraction, fraction);
      this.report('building');
    };
    return handled(this.builders.build(order, mapping, onProgress));
  }

  private async acceptOldest(): Promise<void> {
    const [entry] = this.underWay;
    const built = await entry.built;
    this.builders.checkOpen();
    const mapping = reconcile(this.mapping, entry.assumed, built);
    if (mapping === undefined) {
      this.counts.rebuiltSlices++;
      entry.assumed = this.mapping;
      entry.built = this.build(entry.slice, entry.sequence, this.mapping);
      return;
    }
    for (const refusal of built.refusals) {
      if (!skipsBad(this.options.onBad)) throw new CallaError(refusal.code, refusal.message);
      this.counts.skipped++;
      this.options.onRefusal?.(refusal);
    }
    for (const { shard, file } of built.segments) this.keep(shard, file);
    this.underWay.shift();
    this.slicer.recycle(entry.slice);
    this.mapping = mapping;
    this.guess = undefined;
    this.counts.documents += built.documents;
    this.bytesAccepted += entry.slice.bytes.length;
    this.report('building');
  }

  private keep(shard: number, built: WrittenFile): void {
    const { files } = this.draft;
    const file = files.place(built);
    this.written[shard].push(file);
    // The disk can take a segment that is likely to be final while the next are built.
    const isFinal = !this.isSplintered && this.slicer.expectedSlices <= FEW_SEGMENTS;
    if (isFinal && file.bytes === undefined) this.syncs.push(handled(files.syncFile(file.name)));
  }

  private report(phase: LoadProgress['phase']): void {
    const progress = { phase, documents: this.counts.documents, bytes: this.bytesAccepted };
    for (const { slice, fraction } of this.underWay) {
      progress.documents += Math.floor(fraction * slice.rows);
      progress.bytes += Math.floor(fraction * slice.bytes.length);
    }
    notify(this.options.onProgress, progress);
  }
}

async function countVisible(snapshot: IndexSnapshot, guard: Query | undefined): Promise<number> {
  if (guard === undefined) return snapshot.documentCount;
  const matches = await matchesIn(snapshot.views, snapshot.mapping, compileFor(snapshot, { query: guard }));
  return matches.reduce((sum, docs) => sum + docs.length, 0);
}

function guessMapping(mapping: Mapping, slice: Slice): Mapping {
  const mapper = new SliceMapper(mapping, () => {});
  if (mapping.dynamic) mapper.read(slice).next();
  return mapper.mapping;
}

/**
 * The mapping after a slice that was built by `assumed`, when the slices before it have since made it `actual`.
 * Undefined if the slice might have come out otherwise by `actual`, and so must be built again.
 */
function reconcile(actual: Mapping, assumed: Mapping, { addedFields, refusals }: BuiltSlice): Mapping | undefined {
  const missed = actual.fields.map(({ name }) => name).filter((name) => assumed.field(name) === undefined);
  if (missed.length > 0 && refusals.length > 0) return undefined;
  const added = addedFields.map(([name]) => name);
  // One read `place` as a point, say, and the other as an object with members.
  if (hasNested(missed, added) || hasNested(added, missed)) return undefined;
  const differs = addedFields.some(([name, definition]) => {
    const known = actual.field(name);
    return known !== undefined && JSON.stringify(known.definition) !== JSON.stringify(definition);
  });
  const fresh = addedFields.filter(([name]) => actual.field(name) === undefined);
  if (differs || (missed.length > 0 && actual.fieldCount + fresh.length > actual.limits.fields)) return undefined;
  if (fresh.length === 0) return actual;
  return actual.with(
    fresh.map(([name, definition], i) => actual.factory.make(name, definition, actual.fieldCount + i)),
  );
}

/** Whether one of `inner` is a dotted member of one of `outer`. */
function hasNested(outer: readonly string[], inner: readonly string[]): boolean {
  const names = new Set(outer);
  return inner.some((name) => [...name.matchAll(/\./g)].some(({ index }) => names.has(name.slice(0, index))));
}
