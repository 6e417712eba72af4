import type { Deadline } from '../../../engine/search/Deadline.js';
import type { TermPages } from '../../../engine/suggest/suggestTerms.js';
import type { CompiledRequest } from '../../../grammar/CompiledRequest.js';
import { embedText } from '../../../store/embedders/fieldEmbedder.js';
import type {
  FieldInfo,
  ShardReader,
  ShardSearch,
  StepOptions,
  StoredDocument,
  SuggestionRequest,
} from '../../Shard.js';
import { onePage } from '../../termPages.js';
import { withShownVectors } from '../layout/knnVectors.js';
import { layoutWithout } from '../layout/Layout.js';
import { MOST_HITS, type PointInTime, readHits } from '../PointInTime.js';
import { OpenSearchSearch } from './OpenSearchSearch.js';
import { suggestions } from './suggestions.js';

/** An OpenSearch index at one moment. It takes over one reference to `point`. */
export class OpenSearchReader implements ShardReader {
  readonly name: string;
  readonly shardCount: number;
  readonly documentCount: number;
  readonly fields: ReadonlyMap<string, FieldInfo>;
  readonly idField: string;
  readonly maxPageSize = MOST_HITS;

  constructor(private readonly point: PointInTime) {
    this.name = point.index.name;
    this.shardCount = point.shardCount;
    this.documentCount = point.documentCount;
    this.idField = point.layout.mapping.idField;
    this.fields = point.layout.fields;
  }

  search(request: CompiledRequest, { deadline }: StepOptions): ShardSearch {
    return new OpenSearchSearch(this.point, request, deadline);
  }

  async documents(ids: readonly string[], deadline: Deadline): Promise<(StoredDocument | undefined)[]> {
    const found = new Map((await readHits(this.point, ids, deadline)).map((hit) => [hit._id, hit]));
    const { layout } = this.point;
    return ids.map((id) => {
      const hit = found.get(id);
      const whole = hit && layout.documentOf(hit._source ?? {});
      return whole && { id, index: this.name, fields: withShownVectors(whole, { vectors: true }, layout.mapping) };
    });
  }

  suggestions(request: SuggestionRequest, deadline: Deadline): TermPages {
    return onePage(() => suggestions(this.point, request, deadline));
  }

  without(fields: readonly string[]): ShardReader {
    return new OpenSearchReader(this.point.through(layoutWithout(this.point.layout, fields)));
  }

  embed(field: string, text: string): Promise<number[] | undefined> {
    return embedText(this.point.layout.mapping.field(field), this.point.index.embedders, text);
  }

  keepAlive(): void {
    this.point.keep();
  }

  release(): void {
    void this.point.release();
  }
}
