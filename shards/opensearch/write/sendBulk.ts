import { Deadline } from '../../../engine/search/Deadline.js';
import { backOff } from '../Cluster.js';
import type { ClusterIndex } from '../ClusterIndex.js';
import type { Cause } from '../failureOf.js';

/** Puts `body` under the id, or without one deletes it. */
export interface BulkAction {
  id: string;
  /** JSON on one line. */
  body?: string;
  /** Makes it fail with a 409 if the document has changed since it was read. */
  version?: { if_seq_no: number; if_primary_term: number };
}

export interface BulkOutcome {
  status: number;
  result?: string;
  error?: Cause;
}

export const WRITE_TIMEOUT_MS = 120_000;
/** OpenSearch refuses a request of 100 MB, and works best with a few. */
const BULK_CHARACTERS = 4 << 20;

/**
 * Gives the outcome of each action: OpenSearch reports them inside a 200. Those that it had no room for are sent
 * again, later and later. No id may occur twice, or a retry could change their order.
 */
export async function sendBulk(
  index: ClusterIndex,
  actions: readonly BulkAction[],
  refresh: boolean,
): Promise<BulkOutcome[]> {
  const outcomes: BulkOutcome[] = [];
  for (let pending of chunksOf(actions)) {
    const deadline = new Deadline(WRITE_TIMEOUT_MS);
    for (let attempt = 0; ; attempt++) {
      const bulkBody = pending.map(({ lines }) => lines).join('');
      const querystring = { refresh, filter_path: 'items.*.status,items.*.result,items.*.error' };
      const { items } = await index.request<{ items: Record<string, BulkOutcome>[] }>(
        { method: 'POST', path: '/_bulk', querystring, bulkBody },
        deadline,
      );
      for (const [i, { place }] of pending.entries()) [outcomes[place]] = Object.values(items[i]);
      pending = pending.filter(({ place }) => outcomes[place].status === 429);
      if (pending.length === 0 || !(await backOff(attempt, deadline))) break;
    }
  }
  return outcomes;
}

function* chunksOf(actions: readonly BulkAction[]): Generator<{ place: number; lines: string }[]> {
  let chunk: { place: number; lines: string }[] = [];
  let characters = 0;
  for (const [place, { id, body, version }] of actions.entries()) {
    const head = JSON.stringify({ [body === undefined ? 'delete' : 'index']: { _id: id, ...version } });
    const lines = body === undefined ? `${head}\n` : `${head}\n${body}\n`;
    chunk.push({ place, lines });
    characters += lines.length;
    if (characters < BULK_CHARACTERS && place < actions.length - 1) continue;
    yield chunk;
    chunk = [];
    characters = 0;
  }
}
