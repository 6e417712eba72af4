import type { Plugins } from '../engine/plugins/Plugins.js';
import type { Mapping } from '../engine/schema/Mapping.js';
import type { SearchHooks } from '../engine/search/SearchHooks.js';
import type { DocId, SegmentView } from '../engine/segment/Segment.js';
import { CallaError } from '../grammar/CallaError.js';
import type { Limits } from '../grammar/limits.js';
import { liveCount, type SharedView } from './commit/SharedSegment.js';
import type { ContainerData } from './containers/ContainerChange.js';
import type { Embedders } from './embedders/Embedders.js';

/** How an index was opened. None of it is stored. */
export interface IndexContext {
  readonly name: string;
  readonly plugins: Plugins;
  readonly embedders: Embedders;
  readonly limits: Limits;
  readonly hooks?: SearchHooks | undefined;
}

/** What a commit stores. */
export interface IndexContent {
  readonly indexId: string;
  /** Rises with every change that a user could see. A merge makes a new snapshot of the same generation. */
  readonly generation: number;
  /** The number that the next document written will get. It never falls. */
  readonly sequence: number;
  readonly keepCommits: number;
  readonly mapping: Mapping;
  /** Each shard's segments, oldest first. */
  readonly shards: readonly (readonly SharedView[])[];
  readonly containers: ContainerData;
}

/** An index at one moment. It never changes, and its files stay open until its last reference is released. */
export class IndexSnapshot implements IndexContext, IndexContent {
  readonly name: string;
  readonly plugins: Plugins;
  readonly embedders: Embedders;
  readonly limits: Limits;
  readonly hooks: SearchHooks | undefined;
  readonly indexId: string;
  readonly generation: number;
  readonly sequence: number;
  readonly keepCommits: number;
  readonly mapping: Mapping;
  readonly shards: readonly (readonly SharedView[])[];
  readonly containers: ContainerData;
  /** The segments of all shards. */
  readonly views: readonly SharedView[];
  /** Live documents. */
  readonly documentCount: number;
  private references = 1;

  /** The maker holds the first reference. */
  constructor(context: IndexContext, content: IndexContent) {
    this.name = context.name;
    this.plugins = context.plugins;
    this.embedders = context.embedders;
    this.limits = context.limits;
    this.hooks = context.hooks;
    this.indexId = content.indexId;
    this.generation = content.generation;
    this.sequence = content.sequence;
    this.keepCommits = content.keepCommits;
    this.mapping = content.mapping;
    this.shards = content.shards;
    this.containers = content.containers;
    this.views = content.shards.flat();
    this.documentCount = this.views.reduce((sum, view) => sum + liveCount(view), 0);
    for (const { shared } of this.views) shared.retain();
  }

  /** A new snapshot, which shares all that `changes` leaves alone. */
  with(changes: Partial<IndexContent>): IndexSnapshot {
    return new IndexSnapshot(this, { ...this, ...changes });
  }

  retain(): this {
    if (this.references === 0) throw new CallaError('CLOSED', `This snapshot of "${this.name}" has been released.`);
    this.references++;
    return this;
  }

  release(): void {
    if (--this.references === 0) for (const { shared } of this.views) shared.release();
  }
}

/** The shard that holds an id. Part of the format: FNV-1a over UTF-16 units, then MurmurHash3's finalizer. */
export function shardOf(id: string, count: number): number {
  if (count === 1) return 0;
  let hash = 0x811c9dc5;
  for (let i = 0; i < id.length; i++) hash = Math.imul(hash ^ id.charCodeAt(i), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return ((hash ^ (hash >>> 16)) >>> 0) % count;
}

/** What searching needs of an index's snapshot. A worker thread makes its own copy of this much. */
export interface SearchedSnapshot
  extends Pick<IndexSnapshot, 'name' | 'mapping' | 'plugins' | 'limits' | 'hooks' | 'documentCount'> {
  readonly shards: { readonly length: number };
  /** A worker's copy has none: a search goes there with its vector. */
  readonly embedders?: Embedders;
  /** The segments of all shards. */
  readonly views: readonly SegmentView[];
  retain(): unknown;
  release(): void;
}

/** Which of a list of `views` holds a document, and where. */
export type DocAddress = [view: number, doc: DocId];

/** Where the live document with this id is. */
export function findDocument(views: readonly SegmentView[], id: string): DocAddress | undefined {
  for (let view = views.length - 1; view >= 0; view--) {
    const { segment, deletions } = views[view];
    const live = segment.ids.terms
      .postings(id)
      ?.docs()
      .findLast((doc) => !deletions.has(doc));
    if (live !== undefined) return [view, live];
  }
  return undefined;
}
