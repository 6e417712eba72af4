import { Deadline } from '../../../engine/search/Deadline.js';
import { CallaError, type ErrorCode } from '../../../grammar/CallaError.js';
import type { Refusal } from '../../../store/Write.js';
import { backOff } from '../Cluster.js';
import type { ClusterIndex } from '../ClusterIndex.js';
import { type Cause, describeCause } from '../replies.js';

/** Puts `body` under the id, or without one deletes it. */
export interface BulkAction {
  id: string;
  routing?: string;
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
  for (const [place, { id, routing, body, version }] of actions.entries()) {
    const head = JSON.stringify({ [body === undefined ? 'delete' : 'index']: { _id: id, routing, ...version } });
    const lines = body === undefined ? `${head}\n` : `${head}\n${body}\n`;
    chunk.push({ place, lines });
    characters += lines.length;
    if (characters < BULK_CHARACTERS && place < actions.length - 1) continue;
    yield chunk;
    chunk = [];
    characters = 0;
  }
}

const CODES = new Map<number, ErrorCode>([
  [400, 'BAD_DOCUMENT'],
  [403, 'READ_ONLY'],
  [404, 'NOT_FOUND'],
  [409, 'BUSY'],
  [429, 'BUSY'],
]);
const QUOTED_REFUSALS = 3;

/** Undefined if the item went through. Deleting what is not there is a 404 without an error. */
export function refusalOf(id: string, position: number, { status, error }: BulkOutcome): Refusal | undefined {
  if (error === undefined) return undefined;
  const remedy = error.type === 'routing_missing_exception' ? ' Give the document a "_routing".' : '';
  return { position, code: CODES.get(status) ?? 'SHARD_FAILED', message: `"${id}": ${describeCause(error)}.${remedy}` };
}

/** Some of a batch was written, and `refused` says what was not. */
export class PartlyWritten extends CallaError {
  constructor(
    member: string,
    sent: number,
    readonly refused: readonly Refusal[],
  ) {
    const quoted = refused.slice(0, QUOTED_REFUSALS).map(({ message }) => message);
    super(
      refused[0].code,
      `The OpenSearch member "${member}" refused ${refused.length} of ${sent} writes, and kept the others: it has no ` +
        `atomic batches. ${quoted.join(' ')} Mend the cause, and send those again.`,
    );
  }
}
