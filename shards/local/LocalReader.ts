import type { Plugins } from '../../engine/plugins/Plugins.js';
import type { Mapping } from '../../engine/schema/Mapping.js';
import type { Deadline } from '../../engine/search/Deadline.js';
import { suggestTerms, type TermPages } from '../../engine/suggest/suggestTerms.js';
import { isAnalysed } from '../../engine/types/fieldTypes.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import { findDocument, type SearchedSnapshot } from '../../store/IndexSnapshot.js';
import type {
  FieldInfo,
  ReaderRecipe,
  ShardReader,
  ShardSearch,
  StepOptions,
  StoredDocument,
  SuggestionRequest,
} from '../Shard.js';
import { canCrossThreads } from '../threads/Originals.js';
import { LocalSearch, readDocuments } from './LocalSearch.js';
import { planSearch } from './planSearch.js';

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
    this.fields = fieldsByMapping.get(snapshot.mapping) ?? describeFields(snapshot.mapping);
    this.plugins = snapshot.plugins;
  }

  get idField(): string {
    return this.snapshot.mapping.idField;
  }

  get localDocuments(): number {
    return this.documentCount;
  }

  search(request: CompiledRequest, options: StepOptions): ShardSearch {
    return new LocalSearch(this.snapshot, request, options);
  }

  documents(ids: readonly string[], deadline: Deadline): (StoredDocument | undefined)[] {
    const { snapshot, name } = this;
    const places = ids.map((id, i) => {
      if (i % 256 === 255) deadline.check();
      return findDocument(snapshot.views, id);
    });
    const documents = readDocuments(
      snapshot,
      places.filter((place) => place !== undefined),
    );
    let next = 0;
    return places.map((place, i) => place && { id: ids[i], index: name, fields: documents[next++] });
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

export function describeFields(mapping: Mapping): ReadonlyMap<string, FieldInfo> {
  const fields = new Map<string, FieldInfo>();
  for (const field of mapping.fields) {
    const { name, type, stored, indexed, column } = field;
    fields.set(name, {
      name,
      type,
      stored,
      indexed,
      column,
      ...(isAnalysed(field) && field.analyzer.stems && { stemmed: true }),
    });
  }
  fieldsByMapping.set(mapping, fields);
  return fields;
}
