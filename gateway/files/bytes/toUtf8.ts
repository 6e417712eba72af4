import { isAscii, isUtf8 } from 'node:buffer';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { Utf8Transcoder } from '../../../engine/schema/Utf8Transcoder.js';
import { CallaError } from '../../../grammar/CallaError.js';

export interface DecodeOptions {
  /** Default: told from the bytes. */
  encoding?: string;
  warn(message: string): void;
}

const PAGE_BYTES = 1 << 20;

/** Gives text as UTF-8 in chunks of whole characters, and tells the user where the encoding was a guess. */
export async function* toUtf8(
  name: string,
  stream: AsyncIterable<Buffer>,
  { encoding, warn }: DecodeOptions,
): AsyncGenerator<Buffer> {
  const opening = await peek(stream, 4);
  // A page is held back to look for its charset, which a stream of syslog's `<134>…` must not be.
  const isPage = /\.x?html?(\.gz)?$/i.test(name) || /^\s*(<[!?a-z]|<?$)/i.test(opening.start.toString('latin1', 0, 64));
  const { close } = opening;
  try {
    const { start, chunks } = isPage && !encoding ? await peek(opening.chunks, PAGE_BYTES) : opening;
    const transcoder = new Utf8Transcoder(start, encoding ?? (isPage ? await declaredCharset(start) : undefined));
    const write = async (chunk: Buffer, last?: boolean): Promise<Buffer> => {
      const known = transcoder.westernLines;
      const text = transcoder.write(chunk, last);
      if (!known && transcoder.westernLines) warn(await doubtOf(name, transcoder.westernLines));
      return text;
    };
    for await (const chunk of chunks) yield write(chunk);
    yield write(Buffer.alloc(0), true);
  } finally {
    await close();
  }
}

/** What a page declares, unless it is evidently UTF-8: a conversion often leaves the old declaration behind. */
async function declaredCharset(start: Buffer): Promise<string | undefined> {
  const isCut = start.length >= PAGE_BYTES;
  const whole = isCut ? start.subarray(0, start.findLastIndex((byte) => byte < 0x80) + 1) : start;
  if (isUtf8(whole) && !(isCut && isAscii(whole))) return undefined;
  const { getEncoding } = await import('encoding-sniffer/sniffer');
  const charset = getEncoding(start, { defaultEncoding: 'utf-8', maxBytes: start.length });
  return /^utf-/i.test(charset) ? undefined : charset;
}

/** Western text has an accent here and there. Other scripts fill whole words with high bytes, and are refused. */
async function doubtOf(name: string, westernLines: Buffer): Promise<string> {
  const count = (pattern: RegExp) => westernLines.toString('latin1').match(pattern)?.join('').length ?? 0;
  if (count(/[\x80-\xff]{4,}/g) * 3 <= count(/[\x80-\xff]+/g)) {
    return `Some lines of ${name} are not UTF-8, and were read as Windows-1252. If letters look wrong, name the encoding with --encoding.`;
  }
  const likeliest = (await import('chardet')).detect(westernLines) ?? 'windows-1251';
  throw new CallaError(
    'BAD_FILE',
    `${name} is neither UTF-8 nor Windows-1252. Save it as UTF-8, or name its encoding, perhaps --encoding ${likeliest}.`,
  );
}

const DECOMPRESS = 'Decompress it first; only gzip is read as it is.';
const EXPORT = 'Export its data as CSV or JSON.';

/** Files that are not text, by their first bytes in Latin-1. */
const BINARY_KINDS: [signature: string, kind: string, remedy: string][] = [
  ['PK\x03\x04', 'a zip archive or a spreadsheet (.xlsx, .ods)', 'Unzip it, or save the sheet as CSV.'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook', 'Save the sheet as CSV.'],
  ['%PDF-', 'a PDF', EXPORT],
  ['PAR1\x15', 'a Parquet file', EXPORT],
  ['SQLite format 3\0', 'an SQLite database', EXPORT],
  ['\x28\xb5\x2f\xfd', 'compressed with zstd', DECOMPRESS],
  ['\xfd7zXZ', 'compressed with xz', DECOMPRESS],
  ['BZh91AY', 'compressed with bzip2', DECOMPRESS],
];

/** Undoes gzip, known by its signature whatever the file's name, and refuses well-known binary formats. */
export async function* unpack(name: string, stream: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const { start, chunks, close } = await peek(stream, 2);
  try {
    if (start[0] === 0x1f && start[1] === 0x8b) return yield* gunzip(name, chunks);
    const signature = start.toString('latin1', 0, 16);
    const binary = BINARY_KINDS.find(([known]) => signature.startsWith(known));
    if (binary) throw new CallaError('BAD_FILE', `${name} is ${binary[1]}. ${binary[2]}`);
    yield* chunks;
  } finally {
    await close();
  }
}

async function* gunzip(name: string, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const damaged = (problem: string, cause?: unknown) =>
    new CallaError(
      'BAD_FILE',
      `${name} is a damaged or incomplete gzip file (${problem}). Copy or compress it again.`,
      { cause },
    );
  const input = new PaddedInput(chunks);
  const inflater = createGunzip({ chunkSize: 1 << 18 });
  try {
    // A failure of either stage surfaces in the iteration, so the callback has nothing left to do.
    yield* pipeline(input, inflater, () => {});
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code?.startsWith('Z_')) throw error;
    throw damaged(message, error);
  }
  // zlib takes a zero after any member for the padding of the file, and stops without a word.
  if ((await input.lengthWithoutPadding()) > inflater.bytesWritten) throw damaged('zeros lie between its parts');
}

/** Passes chunks on, and can read the rest of them when its reader has stopped. */
class PaddedInput implements AsyncIterableIterator<Buffer> {
  private readonly source: AsyncIterator<Buffer>;
  private length = 0;
  private filled = 0;

  constructor(chunks: AsyncIterable<Buffer>) {
    this.source = chunks[Symbol.asyncIterator]();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Buffer>> {
    const step = await this.source.next();
    if (step.done) return step;
    const last = step.value.findLastIndex((byte) => byte !== 0);
    if (last >= 0) this.filled = this.length + last + 1;
    this.length += step.value.length;
    return step;
  }

  async lengthWithoutPadding(): Promise<number> {
    while (!(await this.next()).done);
    return this.filled;
  }
}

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
