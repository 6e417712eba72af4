import { NoRoom } from '../engine/memory/RequestMemory.js';
import { CallaError, type ErrorCode } from '../grammar/CallaError.js';
import type { ShardFailure } from './Shard.js';

/** These are faults of the request, or the caller's wish. They are no member's failure, and never give a partial answer. */
const NOT_THE_MEMBERS_FAULT = new Set<ErrorCode>([
  'BAD_QUERY',
  'BAD_CURSOR',
  'LQL_SYNTAX',
  'EMPTY_QUERY',
  'LIMIT',
  'CANCELLED',
]);

/** Whether a sound member cannot do what was asked, or cannot under its filter. That says nothing of another search. */
export function isDeclined(error: unknown): error is CallaError {
  return error instanceof CallaError && (error.code === 'UNSUPPORTED' || error.code === 'FORBIDDEN');
}

/** A member failed. In a nested alias it passes up as it is, so that the error names the member and not the alias. */
export class MemberFailed extends CallaError {
  constructor(
    readonly failure: ShardFailure,
    cause?: unknown,
  ) {
    const [name, message] = [`Member "${failure.shard}"`, failure.message.replace(/\.?$/, '.')];
    const partial = 'search with allowPartial for the answer of the others.';
    const [code, text]: [ErrorCode, string] = isDeclined(cause)
      ? [cause.code, `${name} declined: ${message} Or ${partial}`]
      : ['SHARD_FAILED', `${name} failed: ${message} Mend or remove it, or ${partial}`];
    super(code, text, { cause });
  }
}

/** With `allowPartial`: a member failed to give its hits. Asking again from the query step gives a page without it. */
export class MemberLost extends MemberFailed {}

/** Describes what a member threw, or throws it again if the member is not to blame. */
export function failureOf(member: { name: string; shardCount?: number }, error: unknown): ShardFailure {
  if (error instanceof NoRoom) throw error;
  if (error instanceof CallaError && NOT_THE_MEMBERS_FAULT.has(error.code)) throw error;
  const shardCount = member.shardCount ?? 1;
  if (error instanceof MemberFailed) return { ...error.failure, shardCount };
  // Any other error is a fault of ours, whose text is for the log and not for a client. It stays in `cause`.
  const message = error instanceof CallaError ? error.message : 'An internal error stopped it.';
  return { shard: member.name, shardCount, message };
}
