import type { Purpose, RequestMemory } from './RequestMemory.js';

/**
 * What one search or read has of its request's memory. Whatever grows with the data is charged here where it is
 * allocated, and a charge throws `LIMIT` or `BUSY` if there is no room.
 */
export class SearchMemory {
  /** Given back when the search ends. */
  working = 0;
  /** Part of the answer, and so held until the request ends. */
  kept = 0;
  private users = 1;

  /** Without a request, nothing is refused. If it `ownsRequest`, the request ends with it. */
  constructor(
    public request?: RequestMemory,
    private readonly ownsRequest = false,
  ) {}

  charge(bytes: number, use: Purpose): void {
    this.request?.take(bytes, use);
    this.working += bytes;
  }

  /** Gives back some of what was charged, early. */
  refund(bytes: number): void {
    const given = Math.min(bytes, this.working);
    this.request?.give(given);
    this.working -= given;
  }

  keep(bytes: number, use: Purpose): void {
    this.request?.take(bytes, use);
    this.kept += bytes;
  }

  /** What was kept has been handed on or thrown away, as a scan's hits are. */
  forget(bytes = this.kept): void {
    const given = Math.min(bytes, this.kept);
    this.request?.give(given);
    this.kept -= given;
  }

  /** For a search whose every step is a request: what the last one held has gone with it. */
  moveTo(request: RequestMemory | undefined): void {
    this.request = request;
    this.working = this.kept = 0;
  }

  /** For a search that is run several times over. Each run ends it, and so does its maker. */
  retain(): void {
    this.users++;
  }

  /** A search that has `failed` leaves no answer to hold. */
  end(failed = false): void {
    this.refund(this.working);
    if (failed) this.forget();
    if (--this.users === 0 && this.ownsRequest) this.request?.close();
  }
}
