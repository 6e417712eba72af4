import { isUtf8 } from 'node:buffer';
import { createRequire } from 'node:module';
import { CallaError } from '../../grammar/CallaError.js';

const iconv = (): typeof import('iconv-lite') => createRequire(import.meta.url)('iconv-lite');

/** A file's first bytes, in hex: a byte-order mark, or the zeros in its first characters. */
const WIDE_STARTS = Object.entries({
  'utf-32le': /^(fffe|(?!00)..00)0000/,
  'utf-32be': /^0000(feff|00(?!00)..)/,
  'utf-16le': /^(fffe|((?!00)..00){2})/,
  'utf-16be': /^(feff|(00(?!00)..){2})/,
});

/**
 * Where every file's bytes become text. iconv-lite decodes them; which encoding they have is told here, since
 * detectors judge a whole file by its start, and take a few Western accents for another alphabet. A file that is not
 * UTF-16 or UTF-32 goes line by line, as UTF-8 or else Windows-1252: files from two systems get joined.
 */
export class Utf8Transcoder {
  /** The first lines that were taken for Windows-1252. */
  westernLines: Buffer | undefined;
  private readonly decoder;
  private restOfText = '';
  private restOfBytes: Buffer = Buffer.alloc(0);

  /** `start` holds the first four bytes, which must still be written. */
  constructor(
    start: Buffer,
    encoding = WIDE_STARTS.find(([, pattern]) => pattern.test(start.toString('hex', 0, 4)))?.[0],
  ) {
    if (!encoding) return;
    if (!iconv().encodingExists(encoding)) {
      const message = `"${encoding}" is not a known encoding. Try one such as utf-8, windows-1251 or shift_jis.`;
      throw new CallaError('BAD_FILE', message);
    }
    this.decoder = iconv().getDecoder(encoding);
  }

  /** Gives whole characters, holding back the start of one unless `last`. UTF-8 passes through without a copy. */
  write(next: Buffer, last = false): Buffer {
    if (this.decoder) {
      const text = this.restOfText + this.decoder.write(next) + ((last && this.decoder.end()) || '');
      this.restOfText = !last && /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
      return Buffer.from(text.slice(0, text.length - this.restOfText.length));
    }
    const bytes = this.restOfBytes.length > 0 ? Buffer.concat([this.restOfBytes, next]) : next;
    const whole = last ? bytes : wholeCharacters(bytes);
    this.restOfBytes = bytes.subarray(whole.length);
    if (isUtf8(whole)) return whole;
    const lines = whole
      .toString('latin1')
      .split(/(?<=[\r\n])/)
      .map((line) => Buffer.from(line, 'latin1'));
    this.westernLines ??= Buffer.concat(lines.filter((line) => !isUtf8(line)));
    const { decode } = iconv();
    return Buffer.concat(lines.map((line) => (isUtf8(line) ? line : Buffer.from(decode(line, 'windows-1252')))));
  }
}

/** The text of a whole file, without its byte-order mark. */
export function decodeText(bytes: Buffer): string {
  return new TextDecoder().decode(new Utf8Transcoder(bytes).write(bytes, true));
}

function wholeCharacters(bytes: Buffer): Buffer {
  let lead = bytes.length - 1;
  while (lead > bytes.length - 4 && (bytes[lead] & 0xc0) === 0x80) lead--;
  const needed = bytes[lead] >= 0xc0 ? Math.clz32(~bytes[lead] << 24) : 0;
  return lead + needed > bytes.length ? bytes.subarray(0, lead) : bytes;
}
