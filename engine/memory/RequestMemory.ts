import { CallaError } from '../../grammar/CallaError.js';
import { addTo, MEGABYTE, type MemoryPool, memoryPool, type SharedCount, sharedCount } from './MemoryPool.js';

/** Memory is drawn from the pool in blocks. A request's first is free, so that a cheap one is never refused. */
const BLOCK = 256 * 1024;

/** What memory is wanted for, and how to need less of it. */
const REMEDIES = {
  hits: 'Ask for fewer hits or name fewer fields, and take the rest with a cursor or a scan',
  documents: 'Ask for fewer ids at a time, or name fewer fields',
  highlights: 'Ask for fewer hits, or for fewer and shorter fragments',
  locations: 'Ask for fewer hits, or leave out locations',
  explanations: 'Ask for fewer hits, or leave out explain',
  aggregations: 'Ask for fewer of them, nest less, choose fields with fewer values or narrow the search',
  groups: 'Leave out count, give distinct a field with fewer values or narrow the search',
  sorting: 'Ask for fewer hits, or sort by fewer fields',
  query: 'Give it fewer or simpler patterns, or fewer words with typos',
  answer: 'Ask for fewer hits, fields or aggregations',
  response: 'Ask for less in one request',
} as const;

export type Purpose = keyof typeof REMEDIES;

/** The others hold the memory. It is this process that is busy, and not a member that has failed. */
export class NoRoom extends CallaError {
  constructor(message: string) {
    super('BUSY', message);
  }
}

/** A request's memory as a task on another thread draws on it. Plain data. */
export interface MemoryLoan {
  readonly limit: number | undefined;
  readonly pool: MemoryPool;
  /** What the request holds on all threads. */
  readonly ofRequest: SharedCount;
  /** The task's part of that. The lender gives it back, so that none is lost with a thread that dies. */
  readonly ofTask: SharedCount;
}

/**
 * The memory of one request, however many searches it makes and wherever they run. Whoever opens it closes it, once
 * the answer has left.
 */
export class RequestMemory {
  private used = 0;
  private drawn = 0;
  private closed = false;
  private ofRequest: SharedCount | undefined;

  /** `limit` is `limits.requestMemory`. */
  constructor(
    private readonly limit: number | undefined,
    private readonly loan?: MemoryLoan,
  ) {
    this.ofRequest = loan?.ofRequest;
  }

  /** What it holds on this thread. */
  get bytes(): number {
    return this.used;
  }

  /** Throws `LIMIT` if the request would be too large by itself, and `BUSY` if only beside the others. */
  take(bytes: number, use: Purpose): void {
    const lacking = this.used + bytes - this.drawn - BLOCK;
    if (lacking > 0) this.draw(Math.ceil(lacking / BLOCK) * BLOCK, use);
    this.used += bytes;
  }

  give(bytes: number): void {
    this.used -= bytes;
    const spare = Math.min(this.drawn, Math.floor((this.drawn - this.used) / BLOCK) * BLOCK);
    if (spare > 0) this.count(-spare);
  }

  /** For a task on another thread, which opens `new RequestMemory(loan.limit, loan)`. */
  lend(): MemoryLoan {
    this.ofRequest ??= sharedCount();
    return { limit: this.limit, pool: memoryPool(), ofRequest: this.ofRequest, ofTask: sharedCount() };
  }

  /** The task's end of a loan: what it holds stays drawn while its result travels, and it touches the counts no more. */
  leave(): void {
    this.closed = true;
    this.drawn = 0;
  }

  /** Ends a loan whose task has ended, in whatever way. */
  recall({ pool, ofRequest, ofTask }: MemoryLoan): void {
    const bytes = addTo(ofTask, 0);
    for (const count of [ofTask, ofRequest, pool.held]) addTo(count, -bytes);
  }

  /** Work that outlives the request is stopped when it next needs more. */
  close(): void {
    this.closed = true;
    if (this.drawn > 0) this.count(-this.drawn);
  }

  private draw(bytes: number, use: Purpose): void {
    if (this.closed) throw new CallaError('CANCELLED', 'The request has ended.');
    const pool = this.loan?.pool ?? memoryPool();
    const limit = Math.min(this.limit ?? pool.bytesPerRequest, pool.bytes);
    const { ofRequest, ofAll } = this.count(bytes);
    if (ofRequest <= limit && ofAll <= pool.bytes) return;
    this.count(-bytes);
    if (ofRequest > limit) {
      throw new CallaError(
        'LIMIT',
        `The request needs more than its ${megabytes(limit)} of memory, for its ${use}. ${REMEDIES[use]}. ` +
          'The setting is limits.requestMemory, which follows the heap (--max-old-space-size).',
      );
    }
    throw new NoRoom(
      `The requests under way hold the ${megabytes(pool.bytes)} of memory that they share. Try again shortly. ` +
        'The setting is CALLA_REQUESTS_MB, which follows the heap (--max-old-space-size).',
    );
  }

  private count(bytes: number): { ofRequest: number; ofAll: number } {
    const { loan } = this;
    this.ofRequest ??= sharedCount();
    this.drawn += bytes;
    if (loan !== undefined) addTo(loan.ofTask, bytes);
    return { ofRequest: addTo(this.ofRequest, bytes), ofAll: addTo((loan?.pool ?? memoryPool()).held, bytes) };
  }
}

function megabytes(bytes: number): string {
  return `${Number((bytes / MEGABYTE).toFixed(1))} MB`;
}
