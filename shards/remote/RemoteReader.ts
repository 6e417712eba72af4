import type { Deadline } from '../../engine/search/Deadline.js';
import type { TermPages } from '../../engine/suggest/suggestTerms.js';
import type { CompiledRequest } from '../../grammar/CompiledRequest.js';
import type { Guess, Guesses } from '../Guesses.js';
import type {
  Awaitable,
  FieldInfo,
  ShardReader,
  ShardSearch,
  StepOptions,
  StoredDocument,
  SuggestionRequest,
} from '../Shard.js';
import { onePage } from '../termPages.js';
import { requireAbilities, withinAbilities } from './abilities.js';
import { EndpointFault } from './EndpointFault.js';
import { fieldsWithout } from './fieldsWithout.js';
import type { Hidings } from './protocol.js';
import type { RemotePin } from './RemotePin.js';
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
    private readonly pin: RemotePin,
    /** Those of the search that it serves, if the pin is among them. */
    private readonly guesses?: Guesses,
    private readonly hidings?: Hidings['hidings'],
  ) {
    const { description } = pin;
    this.name = snapshot.name;
    this.shardCount = description.shardCount;
    this.documentCount = description.documentCount;
    this.maxPageSize = description.maxPageSize;
    this.idField = description.idField;
    this.fields = hidings ? fieldsWithout(description.fields, hidings) : description.fields;
  }

  search(request: CompiledRequest, options: StepOptions): ShardSearch {
    return new RemoteSearch(this.snapshot, request, options, this.hidings, this.guesses);
  }

  async documents(ids: readonly string[], deadline: Deadline): Promise<(StoredDocument | undefined)[]> {
    return this.snapshot.onPin(deadline, async (pin, wait) => {
      const { hidings } = this;
      requireAbilities(this.name, pin, undefined, hidings);
      const { documents } = await pin.call('documents', { ids, hidings }, wait);
      if (documents?.length !== ids.length) throw new EndpointFault('it gave the wrong number of documents');
      return documents.map((document) => document ?? undefined);
    });
  }

  suggestions(request: SuggestionRequest, deadline: Deadline): TermPages {
    return onePage(async () => {
      const { counts } = await this.snapshot.onPin(deadline, (pin, wait) => {
        const { hidings } = this;
        requireAbilities(this.name, pin, request.filter, hidings);
        const filter = request.filter && withinAbilities(request.filter, pin);
        return pin.call('suggestions', { ...request, filter, hidings }, wait);
      });
      return counts;
    });
  }

  /** The other gateway has the embedder. One that could not embed would not name any. */
  async embed(field: string, text: string, deadline: Deadline): Promise<number[] | undefined> {
    if (this.fields.get(field)?.embedder === undefined) return undefined;
    return this.snapshot.onPin(deadline, async (pin, wait) => {
      const { vector } = await pin.call('embed', { field, text }, wait);
      return vector;
    });
  }

  /** The other gateway does the hiding, since only it has the schemas. */
  without(fields: readonly string[]): ShardReader {
    return new RemoteReader(this.snapshot, this.pin, this.guesses, [...(this.hidings ?? []), fields]);
  }

  share(deadline: Deadline, guesses: Guesses | undefined): Awaitable<ShardReader | undefined> {
    const { guess } = this.pin;
    if (guess === undefined) return this;
    if (guess.state === 'wrong') return undefined;
    if (guesses === undefined && guess.state !== 'right')
      return this.check(guess, deadline).then(() => this.share(deadline, undefined));
    guesses?.make(guess);
    return new RemoteReader(this.snapshot, this.pin, guesses, this.hidings);
  }

  release(): void {
    this.snapshot.release();
  }

  /** Settles the guess, or throws. A pin that takes the place of the guessed one settles it by being made. */
  private async check(guess: Guess, deadline: Deadline): Promise<void> {
    try {
      await this.snapshot.onPin(deadline, async (pin, wait) => pin === this.pin && pin.call('check', {}, wait));
    } catch (error) {
      if (guess.state !== 'right' && guess.state !== 'wrong') throw error;
    }
  }
}
