import { CallaError } from '../../grammar/CallaError.js';

/** A script that sees only the exit status must not take a load of nothing but bad rows for a success. */
export function refuseAllBad({ documents, skipped }: { documents: number; skipped: number }): void {
  if (documents > 0 || skipped === 0) return;
  throw new CallaError('BAD_FILE', 'Every row is bad, so nothing was loaded. Correct the input or the schema.');
}
