import { MAX_SEGMENT_BYTES, MAX_SEGMENT_DOCUMENTS } from '../../engine/segment/format.js';

/** What decides which segments are merged. */
export interface MergePolicy {
  /** Large neighbours are merged when together they are this many times the largest of them. Default 8. */
  factor: number;
  /** Below this size a merge costs little and every segment slows each search, so merging is far more eager. Default 64 MB. */
  smallSegmentBytes: number;
  /** No merge makes a larger segment, unless it was asked for by name. Default 1 GB. */
  maxSegmentBytes: number;
  /** A segment with a greater share of deleted documents is written again without them. Default 0.25. */
  maxDeletedShare: number;
}

export const DEFAULT_MERGE_POLICY: Readonly<MergePolicy> = {
  factor: 8,
  smallSegmentBytes: 64 << 20,
  maxSegmentBytes: 1 << 30,
  maxDeletedShare: 0.25,
};

/** Merged dictionaries shrink, but wider numbers grow: this leaves room. */
export const LARGEST_MERGE_BYTES = 0.8 * MAX_SEGMENT_BYTES;

/** Small neighbours are merged as soon as that grows the largest by half. */
const SMALL_FACTOR = 1.5;
/** Smaller segments count as this size. */
const FLOOR_BYTES = 2 << 10;
const MAX_WIDTH = 32;

export interface SegmentSize {
  bytes: number;
  documents: number;
  deleted: number;
  /** The most objects that its arrays have at one path, those of deleted documents included. */
  elements?: number;
  /** Taken by another merge. */
  busy?: boolean;
}

/** The neighbours from `start` up to but not including `end`, and their live size. */
export interface Run {
  start: number;
  end: number;
  bytes: number;
}

/**
 * The merges that one shard needs, none overlapping, smallest first.
 *
 * A run is merged only if that multiplies its largest member, so each byte is rewritten a logarithmic number of times;
 * and every such run is merged, so the number of segments is logarithmic too.
 */
export function planMerges(segments: readonly SegmentSize[], policy: MergePolicy): Run[] {
  const runs: Run[] = [];
  for (let start = 0; start < segments.length; ) {
    const run = longestRun(segments, start, policy);
    if (run !== undefined) runs.push(run);
    start = run?.end ?? start + 1;
  }
  return runs.sort((a, b) => a.bytes - b.bytes);
}

function longestRun(segments: readonly SegmentSize[], start: number, policy: MergePolicy): Run | undefined {
  let longest: Run | undefined;
  let [bytes, weight, largest, rows] = [0, 0, 0, 0];
  for (let end = start + 1; end <= Math.min(segments.length, start + MAX_WIDTH); end++) {
    const segment = segments[end - 1];
    const size = liveBytes(segment);
    bytes += size;
    rows += rowsOf(segment);
    if (
      segment.busy ||
      (end > start + 1 &&
        (bytes > Math.min(policy.maxSegmentBytes, LARGEST_MERGE_BYTES) || rows > MAX_SEGMENT_DOCUMENTS))
    )
      break;
    weight += Math.max(size, FLOOR_BYTES);
    largest = Math.max(largest, size, FLOOR_BYTES);
    const worthwhile =
      end === start + 1
        ? segment.deleted > policy.maxDeletedShare * segment.documents
        : weight >= largest * (largest < policy.smallSegmentBytes ? SMALL_FACTOR : policy.factor);
    if (worthwhile) longest = { start, end, bytes };
  }
  return longest;
}

/** Cuts segments into as few runs of at most `maxBytes` as their order allows. A larger segment is a run by itself. */
export function packRuns(segments: readonly SegmentSize[], maxBytes: number): Run[] {
  const runs: Run[] = [];
  let rows = 0;
  segments.forEach((segment, i) => {
    const last = runs.at(-1);
    const bytes = liveBytes(segment);
    const own = rowsOf(segment);
    if (last !== undefined && last.bytes + bytes <= maxBytes && rows + own <= MAX_SEGMENT_DOCUMENTS) {
      last.end++;
      last.bytes += bytes;
      rows += own;
    } else {
      runs.push({ start: i, end: i + 1, bytes });
      rows = own;
    }
  });
  return runs;
}

/** The merges that leave one shard with no deleted document and at most `count` segments, if the format allows. */
export function planFullMerge(segments: readonly SegmentSize[], count: number): Run[] {
  const total = segments.reduce((sum, segment) => sum + liveBytes(segment), 0);
  let runs = packRuns(segments, -1);
  for (let size = total / count; runs.length > count; size = size * 1.1 + 1) {
    runs = packRuns(segments, Math.min(size, LARGEST_MERGE_BYTES));
    if (size >= LARGEST_MERGE_BYTES) break;
  }
  return runs.filter(({ start, end }) => end - start > 1 || segments[start].deleted > 0);
}

/** What counts against `MAX_SEGMENT_DOCUMENTS`, which bounds the elements of each path as it does the documents. */
function rowsOf({ documents, deleted, elements = 0 }: SegmentSize): number {
  return Math.max(documents - deleted, elements);
}

function liveBytes({ bytes, documents, deleted }: SegmentSize): number {
  return Math.ceil(bytes * (1 - deleted / documents));
}
