import { CallaError } from '../../grammar/CallaError.js';

/** Ends all that came from one key or identity provider, once a reload has changed or removed it. */
export class Revocation {
  reason: CallaError | undefined;
  private readonly listeners = new Set<(reason: CallaError) => void>();

  /** Calls `listener` at once if it is too late. Returns the way to stop listening. */
  listen(listener: (reason: CallaError) => void): () => void {
    if (this.reason === undefined) this.listeners.add(listener);
    else listener(this.reason);
    return () => this.listeners.delete(listener);
  }

  revoke(): void {
    this.reason = new CallaError(
      'UNAUTHENTICATED',
      "The gateway's keys have changed. Connect again, with a valid key.",
    );
    for (const listener of this.listeners) listener(this.reason);
  }
}
