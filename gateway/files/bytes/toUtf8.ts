import { isAscii, isUtf8 } from 'node:buffer';
import { CallaError } from '../../../grammar/CallaError.js';
import { peek } from './peek.js';

export interface DecodeOptions {
  /** Default: told from the bytes. */
  encoding?: string;
  warn(message: string): void;
}

const loadIconv = async () => (await import('iconv-lite')).default;

/** Gives text as UTF-8 in chunks of whole characters. UTF-8 passes through without a copy. */
export async function* toUtf8(
  name: string,
  stream: AsyncIterable<Buffer>,
  options: DecodeOptions,
): AsyncGenerator<Buffer> {
  const { start, chunks, close } = await peek(stream, 4);
  try {
    const encoding = options.encoding ?? wideEncodingOf(start);
    yield* encoding ? transcode(chunks, encoding) : utf8OrWestern(name, wholeCharacters(chunks), options);
  } finally {
    await close();
  }
}

/** Knows UTF-16 and UTF-32 by their mark, or by the zeros in their first characters. */
function wideEncodingOf(start: Buffer): string | undefined {
  if (start.length < 2) return undefined;
  const shape = [...start.subarray(0, 4)].map((byte) => ({ 0: '0', 254: 'E', 255: 'F' })[byte] ?? 'x').join('');
  if (shape === 'FE00' || shape === 'x000') return 'utf-32le';
  if (shape === '00EF' || shape === '000x') return 'utf-32be';
  if (shape.startsWith('FE') || shape === 'x0x0') return 'utf-16le';
  if (shape.startsWith('EF') || shape === '0x0x') return 'utf-16be';
  return undefined;
}

async function* transcode(chunks: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<Buffer> {
  const iconv = await loadIconv();
  if (!iconv.encodingExists(encoding)) {
    const message = `"${encoding}" is not a known encoding. Try one such as utf-8, windows-1251 or shift_jis.`;
    throw new CallaError('BAD_FILE', message);
  }
  const decoder = iconv.getDecoder(encoding);
  let rest = '';
  for await (const chunk of chunks) {
    const text = rest + decoder.write(chunk);
    rest = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    yield Buffer.from(text.slice(0, text.length - rest.length));
  }
  yield Buffer.from(rest + (decoder.end() ?? ''));
}

/** Holds back the bytes past ASCII at the end of a chunk while they could be the start of a character. */
async function* wholeCharacters(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const next of chunks) {
    const chunk = rest.length > 0 ? Buffer.concat([rest, next]) : next;
    let lead = chunk.length - 1;
    while (lead > chunk.length - 4 && (chunk[lead] & 0xc0) === 0x80) lead--;
    const needed = chunk[lead] >= 0xc0 ? Math.clz32(~chunk[lead] << 24) : 0;
    const end = lead + needed > chunk.length ? lead : chunk.length;
    rest = chunk.subarray(end);
    yield chunk.subarray(0, end);
  }
  yield rest;
}

/** Decides line by line, since the first accent may come late and files from two systems get joined. */
async function* utf8OrWestern(
  name: string,
  chunks: AsyncIterable<Buffer>,
  { warn }: DecodeOptions,
): AsyncGenerator<Buffer> {
  let hasUtf8 = false;
  let hasWestern = false;
  for await (const chunk of chunks) {
    if (isUtf8(chunk)) {
      hasUtf8 ||= !isAscii(chunk);
      yield chunk;
      continue;
    }
    const lines = chunk
      .toString('latin1')
      .split(/(?<=[\r\n])/)
      .map((line) => Buffer.from(line, 'latin1'));
    if (!hasWestern) await requireWestern(name, Buffer.concat(lines.filter((line) => !isUtf8(line))));
    hasWestern = true;
    hasUtf8 ||= lines.some((line) => isUtf8(line) && !isAscii(line));
    const iconv = await loadIconv();
    yield Buffer.concat(lines.map((line) => (isUtf8(line) ? line : Buffer.from(iconv.decode(line, 'windows-1252')))));
  }
  if (hasWestern) {
    const part = hasUtf8 ? `Some lines of ${name} are not UTF-8, and were` : `${name} is not UTF-8, and was`;
    warn(`${part} read as Windows-1252. If letters look wrong, name the encoding with --encoding.`);
  }
}

/** Western text has an accent here and there. Other scripts fill whole words with high bytes. */
async function requireWestern(name: string, bytes: Buffer): Promise<void> {
  const text = bytes.toString('latin1');
  const count = (pattern: RegExp) => text.match(pattern)?.join('').length ?? 0;
  if (count(/[\x80-\xff]{4,}/g) * 3 <= count(/[\x80-\xff]+/g)) return;
  const likeliest = (await import('chardet')).detect(bytes) ?? 'windows-1251';
  throw new CallaError(
    'BAD_FILE',
    `${name} is neither UTF-8 nor Windows-1252. Save it as UTF-8, or name its encoding, perhaps --encoding ${likeliest}.`,
  );
}
