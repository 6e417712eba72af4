export interface Peeked {
  /** At least the bytes asked for, unless the stream is shorter. */
  start: Buffer;
  /** The whole stream, `start` included. */
  chunks: AsyncIterable<Buffer>;
  /** Lets go of the stream, however much of it was read. */
  close(): Promise<unknown>;
}

/** Looks at the start of a stream without using it up. */
export async function peek(stream: AsyncIterable<Buffer>, bytes: number): Promise<Peeked> {
  const iterator = stream[Symbol.asyncIterator]();
  const taken: Buffer[] = [];
  for (let length = 0; length < bytes; ) {
    const { done, value } = await iterator.next();
    if (done) break;
    taken.push(value);
    length += value.length;
  }
  const start = taken.length === 1 ? taken[0] : Buffer.concat(taken);
  async function* chunks(): AsyncGenerator<Buffer> {
    yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { start, chunks: chunks(), close: async () => iterator.return?.() };
}
