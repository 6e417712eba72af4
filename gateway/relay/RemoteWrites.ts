import { stringifyExactly } from '../../engine/schema/exactJson.js';
import type { Schema } from '../../engine/schema/Schema.js';
import { CallaError, type ErrorData } from '../../grammar/CallaError.js';
import type { Query } from '../../grammar/Query.js';
import type { Document } from '../../grammar/SearchResult.js';
import type { Item } from '../../store/Write.js';
import type { Narrowing } from '../access/Grant.js';
import type { Changes } from '../catalog/Changes.js';
import type { Placed } from '../catalog/itemsByDate.js';
import type { Writes, Written } from '../catalog/WriteTarget.js';
import type { RelayCall } from './protocol.js';
import type { Relay } from './Relay.js';

/** One caller's writes to a remote member. Its filter and its hidden fields are enforced where the index is. */
export class RemoteWrites implements Writes {
  readonly localIndex = undefined;

  constructor(
    private readonly relay: Relay,
    private readonly narrowing: Narrowing,
  ) {}

  async check(): Promise<void> {
    await this.schema();
  }

  schema(): Promise<Schema> {
    return this.call('schema', {});
  }

  write(changes: Changes): Promise<Written> {
    return this.call('write', changes);
  }

  async writeEach(items: readonly Item[]): Promise<Placed[]> {
    const outcomes = await this.call<(Placed & { error?: ErrorData })[]>('items', { items });
    return outcomes.map((outcome) =>
      outcome.error ? { ...outcome, error: CallaError.fromJSON(outcome.error) } : outcome,
    );
  }

  deleteByQuery(query: Query): Promise<Written> {
    return this.call('delete', { query });
  }

  updateByQuery(query: Query, fields: Document): Promise<Written> {
    return this.call('update', { query, fields });
  }

  /** Passes a file on unread, so that it is loaded as it would be there: in one commit, with every parameter. */
  upload(parameters: URLSearchParams, body: AsyncIterable<Uint8Array>, signal: AbortSignal): Promise<object> {
    return this.relay.write('upload', this.narrowing, { body, signal }, `?${parameters}`);
  }

  private call<T>(call: RelayCall, value: object): Promise<T> {
    return this.relay.write(call, this.narrowing, { body: stringifyExactly(value) });
  }
}
