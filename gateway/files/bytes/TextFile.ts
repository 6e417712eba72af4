import type { ByteSource } from './ByteSource.js';
import { type DecodeOptions, peek, toUtf8, unpack } from './toUtf8.js';

const SAMPLE_BYTES = 1 << 17;

/** In lower case, without the dot, looking through `.gz` and the number of a rotated log. */
export function extensionOf(name: string): string {
  return (
    /\.(\w+)$/.exec(
      name
        .toLowerCase()
        .replace(/\.gz$/, '')
        .replace(/\.log[-.][\d-]+$/, '.log'),
    )?.[1] ?? ''
  );
}

/** The start of a file, from which readers tell its format. */
export interface Sample {
  text: string;
  /** The file has no more than this. */
  whole: boolean;
}

/** A file however it was saved, as UTF-8 with LF line ends. */
export class TextFile {
  readonly name: string;
  readonly extension: string;
  /** How far the present reading has come, in bytes of the source. */
  position = 0;

  constructor(
    readonly source: ByteSource,
    private readonly options: DecodeOptions,
  ) {
    this.name = source.name;
    this.extension = extensionOf(source.name);
  }

  /** Reads from the start, in chunks of whole characters. `last` promises that no other reading follows. */
  chunks(last = false): AsyncIterable<Buffer> {
    return withLineFeeds(toUtf8(this.name, unpack(this.name, this.counted(last)), this.options));
  }

  async sample(bytes = SAMPLE_BYTES): Promise<Sample> {
    const { start, close } = await peek(this.chunks(), bytes);
    await close();
    return { text: start.toString('utf8', 0, bytes), whole: start.length < bytes };
  }

  private async *counted(last: boolean): AsyncGenerator<Buffer> {
    this.position = 0;
    for await (const chunk of this.source.read(last)) {
      this.position += chunk.length;
      yield chunk;
    }
  }
}

const CR = 13;
const LF = 10;

/** Turns CRLF and a lone CR into LF, and drops a byte-order mark. Chunks without either pass untouched. */
async function* withLineFeeds(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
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
