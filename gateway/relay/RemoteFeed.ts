import { parseJson, stringifyExactly } from '../../engine/schema/exactJson.js';
import { CallaError, type ErrorData } from '../../grammar/CallaError.js';
import type { Query } from '../../grammar/Query.js';
import type { StoredDocument } from '../../shards/Shard.js';
import type { Narrowing } from '../access/Grant.js';
import { HEARTBEAT_MS } from './protocol.js';
import type { Relay } from './Relay.js';

/** Several heartbeats, and more than a slow subscriber may lag by default: a connection that is not read is silent too. */
const PATIENCE_MS = 12 * HEARTBEAT_MS;

/** One subscriber's stream from a remote member. It reads one document ahead, and the other gateway holds the rest. */
export class RemoteFeed {
  private waiting: StoredDocument | Error | undefined;

  /** Every document written after this resolves is seen. `onMatch` hears that one is waiting. */
  static async open(relay: Relay, narrowing: Narrowing, query: Query, onMatch: () => void): Promise<RemoteFeed> {
    const hangUp = new AbortController();
    const ask = { body: stringifyExactly({ query }), signal: hangUp.signal, patienceMs: PATIENCE_MS };
    const documents = documentsOf(await relay.stream('subscribe', narrowing, ask), relay.name);
    return new RemoteFeed(documents, hangUp, onMatch);
  }

  private constructor(
    private readonly documents: AsyncGenerator<StoredDocument, never>,
    private readonly hangUp: AbortController,
    private readonly onMatch: () => void,
  ) {
    void this.readAhead();
  }

  get isBehind(): boolean {
    return this.waiting !== undefined;
  }

  async *catchUp(): AsyncGenerator<StoredDocument, void> {
    const { waiting } = this;
    if (waiting instanceof Error) throw waiting;
    if (waiting === undefined) return;
    this.waiting = undefined;
    void this.readAhead();
    yield waiting;
  }

  close(): void {
    this.hangUp.abort();
  }

  private async readAhead(): Promise<void> {
    const next = await this.documents.next().then(
      ({ value }) => value,
      (error: Error) => error,
    );
    if (this.hangUp.signal.aborted) return;
    this.waiting = next;
    this.onMatch();
  }
}

async function* documentsOf(chunks: AsyncIterable<Buffer>, member: string): AsyncGenerator<StoredDocument, never> {
  const decoder = new TextDecoder();
  let unfinished = '';
  for await (const chunk of chunks) {
    const lines = decoder.decode(chunk, { stream: true }).split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    for (const line of lines.filter((text) => text !== '')) {
      const event = parseJson(line) as StoredDocument | { error: ErrorData };
      if ('error' in event) throw CallaError.fromJSON(event.error);
      yield event;
    }
  }
  throw new CallaError('SHARD_FAILED', `The remote member "${member}" ended the subscription. Subscribe again.`);
}
