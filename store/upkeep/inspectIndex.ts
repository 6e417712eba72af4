import type { Schema } from '../../engine/schema/Schema.js';
import type { SegmentView } from '../../engine/segment/Segment.js';
import type { FieldType } from '../../engine/types/Descriptor.js';
import { type OptionNames, warnOfUnknownOptions } from '../../grammar/unknownOptions.js';
import { PinnedCommit, withSegments } from '../commit/PinnedCommit.js';
import { type IndexLocation, withLocation } from '../IndexLocation.js';
import { checkHasTerms, TERM_FILTER, type TermCount, type TermFilter, termsIn, termsOf } from '../listTerms.js';
import { type CommitSummary, summarizeCommit } from './listSnapshots.js';

const INSPECT_OPTIONS: OptionNames<InspectOptions> = { ...TERM_FILTER, field: 0, term: 0, limit: 0 };

export interface InspectOptions extends TermFilter {
  /** Lists this field's dictionary, or the part of it that the range selects. `_id` is the ids. */
  field?: string;
  /** Lists this term's postings in `field` instead. It is not analysed. */
  term?: string;
  /** The most terms or postings to list. Default 100. */
  limit?: number;
}

export interface Inspection extends Omit<CommitSummary, 'segments'> {
  shards: number;
  /** Documents that still take up room. */
  deleted: number;
  schema: Schema;
  /** Bytes by part, over all segments. */
  parts: Record<string, number>;
  segments: SegmentSummary[];
  fields: FieldSummary[];
  containers: { name: string; keys: number }[];
  terms?: TermCount[];
  postings?: Posting[];
  /** There are more terms or postings than `limit`. */
  more?: boolean;
}

export interface SegmentSummary {
  shard: number;
  file: string;
  /** It lives inside the commit file. */
  attached: boolean;
  /** Live ones. */
  documents: number;
  deleted: number;
  bytes: number;
  parts: Record<string, number>;
}

export interface FieldSummary {
  name: string;
  type: FieldType;
  /** Live documents with a value. */
  documents: number;
  /** Entries in its dictionaries: a term counts once for each segment that has it. */
  terms: number;
}

export interface Posting {
  id: string;
  segment: string;
  doc: number;
  /** Keywords have none. */
  positions: number[];
}

/** Describes the newest commit. It takes no lock, and needs no plugin. */
export function inspectIndex(location: IndexLocation, options: InspectOptions = {}): Promise<Inspection> {
  warnOfUnknownOptions('inspectIndex', INSPECT_OPTIONS, options);
  return withLocation(location, (directory) =>
    PinnedCommit.use(directory, (pinned) => withSegments(pinned, (shards) => inspect(pinned, shards, options))),
  );
}

function inspect(
  { record, reader, commits }: PinnedCommit,
  shards: SegmentView[][],
  options: InspectOptions,
): Inspection {
  const views = shards.flat();
  const schema = reader.json<Schema>(record.schema);
  const types = new Map(Object.entries(schema.fields ?? {}).map(([name, { type }]) => [name, type]));
  const segments = shards.flatMap((inShard, shard) =>
    inShard.map(({ segment, deletions: { count } }, i): SegmentSummary => {
      const { file, bytes, documents } = record.shards[shard][i];
      const attached = commits.attachments.has(file);
      return { shard, file, attached, documents: documents - count, deleted: count, bytes, parts: segment.parts() };
    }),
  );
  const parts = new Map<string, number>();
  for (const [part, bytes] of segments.flatMap((segment) => Object.entries(segment.parts))) {
    parts.set(part, (parts.get(part) ?? 0) + bytes);
  }
  const inspection: Inspection = {
    ...summarizeCommit(record),
    shards: shards.length,
    deleted: segments.reduce((sum, { deleted }) => sum + deleted, 0),
    schema,
    parts: Object.fromEntries(parts),
    segments,
    fields: Array.from(types, ([name, type]) => summarizeField(views, name, type)),
    containers: record.containers.map(([name, file]) => ({ name, keys: reader.json<unknown[]>(file).length })),
  };
  const { field, term, limit = 100 } = options;
  if (field === undefined) return inspection;
  checkHasTerms(field, types);
  if (term === undefined) {
    const { items: terms, more } = take(termsIn(views, field, options), limit);
    return { ...inspection, terms, more };
  }
  const { items: postings, more } = take(postingsIn(views, segments, field, term), limit);
  return { ...inspection, postings, more };
}

function summarizeField(views: readonly SegmentView[], name: string, type: FieldType): FieldSummary {
  const summary = { name, type, documents: 0, terms: 0 };
  for (const { segment, deletions } of views) {
    const field = segment.field(name);
    const column = field?.lengths ?? field?.column;
    summary.terms += field?.terms?.size ?? 0;
    for (let doc = 0; column !== undefined && doc < segment.documentCount; doc++) {
      if (!deletions.has(doc) && column.firstValue(doc + 1) > column.firstValue(doc)) summary.documents++;
    }
  }
  return summary;
}

function* postingsIn(
  views: SegmentView[],
  summaries: SegmentSummary[],
  field: string,
  term: string,
): Iterable<Posting> {
  for (const [i, { segment, deletions }] of views.entries()) {
    for (const { doc, positions } of termsOf(segment, field)?.postings(term)?.read() ?? []) {
      if (!deletions.has(doc)) yield { id: segment.id(doc), segment: summaries[i].file, doc, positions };
    }
  }
}

function take<T>(all: Iterable<T>, limit: number): { items: T[]; more: boolean } {
  const items: T[] = [];
  for (const item of all) {
    if (items.length >= limit) return { items, more: true };
    items.push(item);
  }
  return { items, more: false };
}
