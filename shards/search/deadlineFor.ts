import { Deadline } from '../../engine/search/Deadline.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Limits } from '../../grammar/limits.js';

export interface WaitOptions {
  /** May shorten `limits.searchMs`, but not lengthen it. */
  timeoutMs?: number;
  signal?: AbortSignal;
}

export function deadlineFor({ timeoutMs, signal }: WaitOptions, limits: Limits): Deadline {
  if (timeoutMs != null && !(typeof timeoutMs === 'number' && timeoutMs >= 0)) {
    throw new CallaError('BAD_QUERY', 'timeoutMs must be a number of milliseconds, 0 or more.');
  }
  if (signal != null && typeof signal.addEventListener !== 'function') {
    throw new CallaError('BAD_QUERY', 'signal must be an AbortSignal. Pass the signal of an AbortController.');
  }
  const deadline = new Deadline(Math.min(timeoutMs ?? limits.searchMs, limits.searchMs), signal ?? undefined);
  if (signal?.aborted) deadline.check();
  return deadline;
}
