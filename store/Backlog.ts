import { getHeapStatistics } from 'node:v8';
import { CallaError } from '../grammar/CallaError.js';

/** About what a write's promises and its place in the queue take. */
const BYTES_PER_WRITE = 2048;

/** Bounds the memory of the writes that have been called and not yet answered, which a caller need not await. */
export class Backlog {
  private bytes = 0;

  constructor(
    private readonly name: string,
    private readonly maxBytes = Math.floor(getHeapStatistics().heap_size_limit * 0.6),
  ) {}

  /** Starts a write, or throws `BUSY`. One that has nothing before it always starts, however large. */
  async admit<T>(contentBytes: number, write: () => Promise<T>): Promise<T> {
    const bytes = BYTES_PER_WRITE + contentBytes;
    if (this.bytes > 0 && this.bytes + bytes > this.maxBytes) {
      throw new CallaError(
        'BUSY',
        `The writes that wait for "${this.name}" would hold over ${this.maxBytes} bytes, so this one was not made. ` +
          'Await some before making more, or raise backlogBytes.',
      );
    }
    this.bytes += bytes;
    try {
      return await write();
    } finally {
      this.bytes -= bytes;
    }
  }
}
