import { isUtf8 } from 'node:buffer';
import { createUnzip } from 'node:zlib';
import { memoryPool } from '../../engine/memory/MemoryPool.js';
import { parseJson } from '../../engine/schema/exactJson.js';
import { CallaError } from '../../grammar/CallaError.js';
import { type GatewayLimits, overGatewayLimit } from '../config/Config.js';
import type { Body, Incoming } from './Exchange.js';
import { HttpError } from './HttpError.js';

/** All the bodies in memory may together be this many times the limit of one, if the heap has room for it. */
const LARGEST_BODIES_AT_ONCE = 4;

/** What a value takes once it is parsed, beside its characters. */
const VALUE_BYTES = 48;

/** Bodies this small are never turned away, so that large writes cannot crowd out searches. */
const SMALL_BODY_BYTES = 64 << 10;

/** What one body takes of the memory that all share. */
export interface Holding {
  /** Throws if there is no room. `size` is that of the body so far, by default all that was added. */
  add(bytes: number, size?: number): void;
  release(): void;
}

/** Reads request bodies within the limits on one of them, and on all of them together. */
export class BodyReader {
  private bytesHeld = 0;
  /** One alone is always taken. */
  private largeBodies = 0;

  constructor(private readonly limits: GatewayLimits) {}

  /** A compressed body is inflated, within the same limits. It counts as held until `use` has finished with it. */
  async withBody<T>(incoming: Incoming, use: (body: Body) => Promise<T>): Promise<T> {
    this.checkSize('bodyBytes', Number(incoming.header('content-length')));
    let size = 0;
    const holding = this.holding();
    try {
      const admit = (more: number): void => {
        size += more;
        this.checkSize('bodyBytes', size);
        holding.add(more, size);
      };
      let body = await incoming.bytes(admit);
      if (isCompressed(incoming, body)) {
        size = 0;
        body = await inflate(body, admit);
      }
      this.holdValues(body, size, holding);
      return await use(body);
    } finally {
      holding.release();
    }
  }

  /** As `withBody`, for a body that has arrived whole and within `bodyBytes`. */
  async withBytes<T>(body: Body, use: () => Promise<T>): Promise<T> {
    const holding = this.holding();
    try {
      holding.add(body.length);
      this.holdValues(body, body.length, holding);
      return await use();
    } finally {
      holding.release();
    }
  }

  holding(): Holding {
    let held = 0;
    return {
      add: (bytes, size = held + bytes) => {
        if (held <= SMALL_BODY_BYTES && held + bytes > SMALL_BODY_BYTES) this.largeBodies++;
        held += bytes;
        this.bytesHeld += bytes;
        const most = Math.min(LARGEST_BODIES_AT_ONCE * this.limits.bodyBytes, memoryPool().bytes / 3);
        if (size > SMALL_BODY_BYTES && this.bytesHeld > most && this.largeBodies > 1) {
          throw new CallaError('BUSY', 'The gateway holds too many large requests. Try again shortly.');
        }
      },
      release: () => {
        this.bytesHeld -= held;
        if (held > SMALL_BODY_BYTES) this.largeBodies--;
        held = 0;
      },
    };
  }

  async *upload(incoming: Incoming): AsyncGenerator<Uint8Array> {
    this.checkSize('uploadBytes', Number(incoming.header('content-length')));
    let size = 0;
    for await (const chunk of incoming.stream()) {
      size += chunk.length;
      this.checkSize('uploadBytes', size);
      yield chunk;
    }
  }

  private holdValues(body: Body, size: number, holding: Holding): void {
    if (size <= Math.min(this.limits.bodyValues, SMALL_BODY_BYTES)) return;
    const values = countValues(body);
    this.checkSize('bodyValues', values);
    holding.add(values * VALUE_BYTES, size);
  }

  private checkSize(limit: 'bodyBytes' | 'bodyValues' | 'uploadBytes', size: number): void {
    if (!(size > this.limits[limit])) return;
    const what = limit === 'bodyValues' ? 'The number of values in' : 'The size of';
    const { message } = overGatewayLimit(this.limits, limit, `${what} the request body`);
    throw new HttpError(413, 'LIMIT', message, { connection: 'close' });
  }
}

/** The first bytes of gzip and of zlib, with neither of which JSON can start. */
const COMPRESSED_STARTS = [0x1f, 0x78];

/** The header alone does not tell, since a framework's body parser inflates a body and leaves its header. */
function isCompressed(incoming: Incoming, body: Body): boolean {
  return COMPRESSED_STARTS.includes(body[0]) && /^(gzip|deflate)$/i.test(incoming.header('content-encoding') ?? '');
}

async function inflate(body: Body, admit: (size: number) => void): Promise<Body> {
  const chunks: Body[] = [];
  try {
    for await (const chunk of createUnzip({ chunkSize: SMALL_BODY_BYTES }).end(body)) {
      admit(chunk.length);
      chunks.push(chunk);
    }
  } catch (cause) {
    if (cause instanceof CallaError) throw cause;
    throw new CallaError('BAD_QUERY', `The request body cannot be inflated: ${(cause as Error).message}.`, { cause });
  }
  return Buffer.concat(chunks);
}

const [QUOTE, BACKSLASH, COMMA, BRACKET, BRACE, NEWLINE] = Buffer.from('"\\,[{\n');

/** Parsed, a body of tiny values takes twenty times its bytes, so they are counted first. */
function countValues(body: Body): number {
  let count = 0;
  for (let at = 0; at < body.length; at++) {
    const byte = body[at];
    if (byte === COMMA || byte === BRACKET || byte === BRACE) count++;
    else if (byte === QUOTE) at = endOfString(body, at + 1);
  }
  return count;
}

/** A string that is left open ends with its line, since `_bulk` goes on to parse the next. */
function endOfString(body: Body, start: number): number {
  let at = start;
  while (at < body.length && body[at] !== QUOTE && body[at] !== NEWLINE) {
    at += body[at] === BACKSLASH && body[at + 1] !== NEWLINE ? 2 : 1;
  }
  return at;
}

const UTF8 = new TextDecoder();

export function parseJsonBody(body: Body): unknown {
  // Decoding would put U+FFFD for each bad byte, and a write would keep it.
  if (!isUtf8(body)) throw new CallaError('BAD_QUERY', 'The request body is not UTF-8. Encode it so.');
  try {
    return parseJson(UTF8.decode(body));
  } catch (cause) {
    throw new CallaError('BAD_QUERY', `The request body is not JSON: ${(cause as Error).message}.`, { cause });
  }
}
