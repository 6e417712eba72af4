import type { Deadline } from '../../engine/search/Deadline.js';
import type { TermPages } from '../../engine/suggest/suggestTerms.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { FieldInfo, ShardReader, ShardSearch, StepOptions, StoredDocument, SuggestionRequest } from '../Shard.js';
import { onePage } from '../termPages.js';
import { requireAbilities } from './abilities.js';
import { EndpointFault } from './Endpoint.js';
import type { RemotePin } from './Endpoints.js';
import { RemoteSearch } from './RemoteSearch.js';
import type { RemoteSnapshot } from './RemoteSnapshot.js';

/** An index or alias of another gateway, at one moment. */
export class RemoteReader implements ShardReader {
  readonly name: string;
  readonly shardCount: number;
  readonly documentCount: number;
  readonly maxPageSize: number;
  readonly idField: string | undefined;
  readonly fields: ReadonlyMap<string, FieldInfo>;

  constructor(
    private readonly snapshot: RemoteSnapshot,
    pin: RemotePin,
  ) {
    this.name = snapshot.name;
    this.shardCount = pin.shardCount;
    this.documentCount = pin.documentCount;
    this.maxPageSize = pin.maxPageSize;
    this.idField = pin.idField;
    this.fields = pin.fields;
  }

  search(request: CompiledRequest, options: StepOptions): ShardSearch {
    return new RemoteSearch(this.snapshot, request, options);
  }

  async documents(ids: readonly string[], deadline: Deadline): Promise<(StoredDocument | undefined)[]> {
    return this.snapshot.onPin(deadline, async ({ endpoint, pin }, wait) => {
      const { documents } = await endpoint.call('documents', { pin, ids }, wait);
      if (documents?.length !== ids.length) throw new EndpointFault('it gave the wrong number of documents');
      return documents.map((document) => document ?? undefined);
    });
  }

  suggestions(request: SuggestionRequest, deadline: Deadline): TermPages {
    return onePage(async () => {
      const { counts } = await this.snapshot.onPin(deadline, (pin, wait) => {
        if (request.filter !== undefined) requireAbilities(this.name, pin, request.filter);
        return pin.endpoint.call('suggestions', { pin: pin.pin, ...request }, wait);
      });
      return counts;
    });
  }

  release(): void {
    this.snapshot.release();
  }
}
