import type { SearchMemory } from '../../engine/memory/SearchMemory.js';
import { CallaError } from '../../grammar/CallaError.js';
import type { Awaitable } from '../Shard.js';

const FIRST_SIZE = 32;
const LARGEST_SIZE = 256;
const USUAL_BYTES = 4 << 20;

/** Reads documents for a caller that passes them on, in batches that take a few megabytes whatever their size. */
export class Batches {
  private size = FIRST_SIZE;

  constructor(private readonly memory: SearchMemory) {}

  /** What `read` gives for one or more of `items`, from `start` on. It is no longer charged for. */
  async next<T, R>(items: readonly T[], start: number, read: (batch: T[]) => Awaitable<R[]>): Promise<R[]> {
    const { memory } = this;
    const before = memory.kept;
    const batch = items.slice(start, start + this.size);
    try {
      const results = await read(batch);
      const fitting = Math.floor((USUAL_BYTES * batch.length) / (memory.kept - before + 1));
      this.size = Math.max(1, Math.min(fitting, LARGEST_SIZE));
      return results;
    } catch (error) {
      if (batch.length === 1 || !(error instanceof CallaError && error.code === 'LIMIT')) throw error;
    } finally {
      memory.forget(memory.kept - before);
    }
    this.size = 1;
    return this.next(items, start, read);
  }
}
