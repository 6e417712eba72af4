import type { SearchMemory } from '../../engine/memory/SearchMemory.js';
import { weigh } from '../../engine/memory/weigh.js';
import type { Plugins } from '../../engine/plugins/Plugins.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import type { Steps } from '../../engine/search/runInSlices.js';
import { addVectors } from '../../engine/segment/vectors/withVectors.js';
import { suggestTerms, type TermPages } from '../../engine/suggest/suggestTerms.js';
import { isAnalysed } from '../../engine/types/fieldTypes.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { embedText } from '../../store/embedders/fieldEmbedder.js';
import { type DocAddress, findDocument, type SearchedSnapshot } from '../../store/IndexSnapshot.js';
import type {
  Awaitable,
  FieldInfo,
  ReaderRecipe,
  ShardReader,
  ShardSearch,
  StepOptions,
  StoredDocument,
  SuggestionRequest,
} from '../Shard.js';
import { canCrossThreads } from '../threads/Originals.js';
import { LocalSearch } from './LocalSearch.js';
import { shownVectors } from './planNearest.js';
import { planSearch } from './planSearch.js';
import { runOn } from './runOn.js';
import { StoredDocuments } from './StoredDocuments.js';
import { snapshotWithout } from './snapshotWithout.js';

const LOOKUPS_PER_STEP = 256;

const fieldsByMapping = new WeakMap<Mapping, ReadonlyMap<string, FieldInfo>>();

/** All the shards of an index in this process, at one moment. */
export class LocalReader implements ShardReader {
  readonly name: string;
  readonly shardCount: number;
  readonly documentCount: number;
  readonly fields: ReadonlyMap<string, FieldInfo>;
  readonly plugins: Plugins;
  private released = false;

  /** Takes over one reference to `snapshot`. */
  constructor(private readonly snapshot: SearchedSnapshot) {
    this.name = snapshot.name;
    this.shardCount = snapshot.shards.length;
    this.documentCount = snapshot.documentCount;
    this.fields = describeFields(snapshot.mapping);
    this.plugins = snapshot.plugins;
  }

  get idField(): string {
    return this.snapshot.mapping.idField;
  }

  get localSnapshot(): SearchedSnapshot {
    return this.snapshot;
  }

  get localDocuments(): number {
    return this.documentCount;
  }

  search(request: CompiledRequest, options: StepOptions): ShardSearch {
    return new LocalSearch(this.snapshot, request, options);
  }

  documents(ids: readonly string[], deadline: Deadline): Awaitable<(StoredDocument | undefined)[]> {
    return runOn(this.snapshot, readByIds(this.snapshot, ids, deadline.memory), deadline);
  }

  suggestions({ kind, word, field, filter }: SuggestionRequest, deadline: Deadline): TermPages {
    const { mapping, views } = this.snapshot;
    const fields = field === undefined ? mapping.defaultFields.map((entry) => entry.field) : [mapping.field(field)];
    return suggestTerms(
      views,
      {
        kind,
        word,
        fields: fields.filter((found) => found !== undefined),
        filter: filter && planSearch(this.snapshot, filter, []).plan,
      },
      deadline,
    );
  }

  without(fields: readonly string[]): ShardReader {
    return new LocalReader(snapshotWithout(this.snapshot, fields));
  }

  async embed(name: string, text: string): Promise<number[] | undefined> {
    const { mapping, embedders } = this.snapshot;
    return embedders && embedText(mapping.field(name), embedders, text);
  }

  /** Hooks are functions, and so stay on this thread with the searches that they watch. */
  recipe(snapshots: SearchedSnapshot[]): ReaderRecipe | undefined {
    const { snapshot } = this;
    if (snapshot.hooks?.onSearchStart || snapshot.hooks?.onSearchEnd || !canCrossThreads(snapshot)) return undefined;
    return { kind: 'local', snapshot: snapshots.push(snapshot) - 1 };
  }

  release(): void {
    if (!this.released) this.snapshot.release();
    this.released = true;
  }
}

function* readByIds(
  snapshot: SearchedSnapshot,
  ids: readonly string[],
  memory: SearchMemory,
): Steps<(StoredDocument | undefined)[]> {
  const places: DocAddress[] = [];
  const askedAt: number[] = [];
  for (let i = 0; i < ids.length; i++) {
    if (i % LOOKUPS_PER_STEP === LOOKUPS_PER_STEP - 1) yield;
    const place = findDocument(snapshot.views, ids[i]);
    if (place === undefined) continue;
    places.push(place);
    askedAt.push(i);
  }
  const found = new Array<StoredDocument | undefined>(ids.length).fill(undefined);
  const documents = new StoredDocuments(snapshot, places, memory);
  const vectors = shownVectors({ vectors: true }, snapshot.mapping);
  for (const place of documents.order) {
    const i = askedAt[place];
    found[i] = { id: ids[i], index: snapshot.name, fields: documents.next() };
    if (vectors.length > 0)
      addVectors(found[i].fields, snapshot.views[places[place][0]].segment, places[place][1], vectors);
    memory.keep(weigh(found[i]), 'documents');
    if (documents.endedRead) yield;
  }
  return found;
}

export function describeFields(mapping: Mapping): ReadonlyMap<string, FieldInfo> {
  const known = fieldsByMapping.get(mapping);
  if (known !== undefined) return known;
  const fields = new Map<string, FieldInfo>();
  for (const field of mapping.fields) {
    const { name, type, stored, indexed, column } = field;
    const twinOf = mapping.ownerOf(field);
    const { embedder, model } = field.definition;
    const sources = mapping.sourcesOf(field);
    fields.set(name, {
      name,
      type,
      stored,
      indexed,
      column,
      ...(field.space && { space: field.space }),
      ...(isAnalysed(field) && field.analyzer.stems && { stemmed: true }),
      ...(embedder !== undefined && { embedder }),
      ...(model !== undefined && { model }),
      ...(twinOf !== undefined && { twinOf, stored: false }),
      ...(sources && { sources }),
    });
  }
  fieldsByMapping.set(mapping, fields);
  return fields;
}
