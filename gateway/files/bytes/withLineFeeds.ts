const CR = 13;
const LF = 10;

/** Turns CRLF and a lone CR into LF, and drops a byte-order mark. Chunks without either pass untouched. */
export async function* withLineFeeds(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let atStart = true;
  let afterCr = false;
  for await (let chunk of chunks) {
    if (chunk.length === 0) continue;
    if (atStart && chunk[0] === 0xef && chunk[1] === 0xbb && chunk[2] === 0xbf) chunk = chunk.subarray(3);
    if (afterCr && chunk[0] === LF) chunk = chunk.subarray(1);
    atStart = false;
    afterCr = chunk.at(-1) === CR;
    if (chunk.includes(CR)) chunk = Buffer.from(chunk.toString('latin1').replace(/\r\n?/g, '\n'), 'latin1');
    if (chunk.length > 0) yield chunk;
  }
}
