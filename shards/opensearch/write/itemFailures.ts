import { CallaError, type ErrorCode } from '../../../grammar/CallaError.js';
import type { Refusal } from '../../../store/Write.js';
import { describeCause } from '../failureOf.js';
import type { BulkOutcome } from './sendBulk.js';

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
  return error && { position, code: CODES.get(status) ?? 'SHARD_FAILED', message: `"${id}": ${describeCause(error)}.` };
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
