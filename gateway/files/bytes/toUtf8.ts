import { Utf8Transcoder } from '../../../engine/schema/Utf8Transcoder.js';
import { CallaError } from '../../../grammar/CallaError.js';
import { peek } from './peek.js';

export interface DecodeOptions {
  /** Default: told from the bytes. */
  encoding?: string;
  warn(message: string): void;
}

/** Gives text as UTF-8 in chunks of whole characters, and tells the user where the encoding was a guess. */
export async function* toUtf8(
  name: string,
  stream: AsyncIterable<Buffer>,
  { encoding, warn }: DecodeOptions,
): AsyncGenerator<Buffer> {
  const { start, chunks, close } = await peek(stream, 4);
  try {
    const transcoder = new Utf8Transcoder(start, encoding);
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
