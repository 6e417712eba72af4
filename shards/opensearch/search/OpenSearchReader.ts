import type { Deadline } from '../../../engine/search/Deadline.js';
import type { TermPages } from '../../../engine/suggest/suggestTerms.js';
import { CallaError } from '../../../grammar/CallaError.js';
import type { CompiledRequest } from '../../../grammar/CompiledRequest.js';
import type {
  FieldInfo,
  ShardReader,
  ShardSearch,
  StepOptions,
  StoredDocument,
  SuggestionRequest,
} from '../../Shard.js';
import { onePage } from '../../termPages.js';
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
    if (request.nearest !== undefined) {
      const remedy = 'Keep the vectors in a local index, or behind another gateway.';
      throw new CallaError(
        'UNSUPPORTED',
        `"${this.name}" is in OpenSearch, whose k-NN plugin Calla does not use, so it cannot answer nearest. ${remedy}`,
      );
    }
    return new OpenSearchSearch(this.point, request, deadline);
  }

  async documents(ids: readonly string[], deadline: Deadline): Promise<(StoredDocument | undefined)[]> {
    const found = new Map((await readHits(this.point, ids, deadline)).map((hit) => [hit._id, hit]));
    return ids.map((id) => {
      const hit = found.get(id);
      return hit && { id, index: this.name, fields: this.point.layout.documentOf(hit._source ?? {}) };
    });
  }

  suggestions(request: SuggestionRequest, deadline: Deadline): TermPages {
    return onePage(() => suggestions(this.point, request, deadline));
  }

  without(fields: readonly string[]): ShardReader {
    return new OpenSearchReader(this.point.through(layoutWithout(this.point.layout, fields)));
  }

  keepAlive(): void {
    this.point.keep();
  }

  release(): void {
    void this.point.release();
  }
}
