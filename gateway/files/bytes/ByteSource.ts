import { randomUUID } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileError } from '../fileError.js';

/** Input that can be read from its start more than once: first to learn its types, then to load it. */
export interface ByteSource {
  /** As messages should name it. */
  readonly name: string;
  /** Unknown for a stream. */
  readonly size: number | undefined;
  /** For a file that was found in a folder: its path from there, with forward slashes. */
  readonly relativePath?: string;
  /** `last` promises that no further reading follows, so that a stream need not be kept. */
  read(last: boolean): AsyncIterable<Buffer>;
  close?(): Promise<void>;
}

const REPLAY_BYTES = 1 << 20;

/** Makes a stream readable again: its start is kept in memory, and the rest in a temporary file. */
export class SpooledStream implements ByteSource {
  readonly size = undefined;
  private readonly input: AsyncIterator<Uint8Array>;
  private readonly start: Buffer[] = [];
  private room: number;
  private spool: FileHandle | undefined;
  private spooledBytes = 0;
  /** A reader that stopped early may have left a pull under way; the next must not overtake it. */
  private pull: Promise<unknown> = Promise.resolve();

  constructor(
    readonly name: string,
    stream: AsyncIterable<Uint8Array>,
    memoryBytes = 8 << 20,
  ) {
    this.input = stream[Symbol.asyncIterator]();
    this.room = memoryBytes;
  }

  async *read(last: boolean): AsyncGenerator<Buffer> {
    await this.pull;
    yield* this.start;
    for (let position = 0; this.spool && position < this.spooledBytes; ) {
      const { buffer, bytesRead } = await this.spool.read(Buffer.allocUnsafe(REPLAY_BYTES), 0, REPLAY_BYTES, position);
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
    for (;;) {
      const pull = this.next(!last);
      this.pull = pull;
      const chunk = await pull;
      if (!chunk) return;
      yield chunk;
    }
  }

  async close(): Promise<void> {
    await this.spool?.close();
  }

  private async next(keep: boolean): Promise<Buffer | undefined> {
    const { done, value } = await this.input.next();
    if (done) return undefined;
    const chunk = Buffer.from(value.buffer, value.byteOffset, value.byteLength);
    if (keep) await this.keep(chunk);
    return chunk;
  }

  private async keep(chunk: Buffer): Promise<void> {
    this.room -= chunk.length;
    if (this.room >= 0) return void this.start.push(chunk);
    try {
      if (!this.spool) {
        const path = join(tmpdir(), `calla-${randomUUID()}`);
        this.spool = await open(path, 'ax+', 0o600);
        // Without a name, the file goes with the process however that ends.
        await rm(path);
      }
      await this.spool.appendFile(chunk);
      this.spooledBytes += chunk.length;
    } catch (error) {
      throw fileError(`The copy of ${this.name} in ${tmpdir()}`, error);
    }
  }
}
