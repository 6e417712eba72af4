import { setMaxListeners } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { CallaError } from '../../grammar/CallaError.js';
import type { Body, Incoming, Responder } from './Exchange.js';

/** A stream is pinged every few seconds, so one that moves no byte for this long has a client that reads none. */
const STALLED_STREAM_MS = 120_000;

/** Serves one request of a `node:http` server. */
export async function respondOnNode(
  respond: Responder,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { status, headers, body } = await respond(new NodeIncoming(request));
  if (body === undefined) {
    response.writeHead(status, headers).end();
  } else if (typeof body === 'string' || body instanceof Uint8Array) {
    headers['content-length'] = String(Buffer.byteLength(body));
    response.writeHead(status, headers).end(body);
  } else {
    response.writeHead(status, headers).flushHeaders();
    response.setTimeout(STALLED_STREAM_MS, () => response.destroy());
    // A pipeline that fails has closed both ends, and there is nobody left to tell.
    await pipeline(Readable.from(chunksOf(body, response), { highWaterMark: 1 }), response).catch(() => {});
  }
}

async function* chunksOf(body: ReadableStream<Uint8Array>, response: ServerResponse): AsyncGenerator<Uint8Array> {
  const reader = body.getReader();
  const cancel = (): void => void reader.cancel().catch(() => {});
  if (response.destroyed) return cancel();
  response.once('close', cancel);
  for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
}

/** HTTP/1.1 has no way to give up a request but to close its connection, so one signal serves them all. */
const hangUps = new WeakMap<Socket, AbortSignal>();

function hangUpOf(socket: Socket): AbortSignal {
  let signal = hangUps.get(socket);
  if (signal === undefined) {
    const controller = new AbortController();
    if (socket.destroyed) controller.abort();
    else socket.once('close', () => controller.abort());
    signal = controller.signal;
    setMaxListeners(0, signal);
    hangUps.set(socket, signal);
  }
  return signal;
}

export class NodeIncoming implements Incoming {
  readonly method: string;
  readonly target: string;
  readonly signal: AbortSignal;
  readonly headers: Incoming['headers'];

  /** A framework's body parser, mounted earlier, leaves what it read in `body`. */
  constructor(private readonly request: IncomingMessage & { body?: unknown }) {
    this.method = request.method ?? 'GET';
    this.target = request.url ?? '/';
    this.headers = request.headers;
    this.signal = hangUpOf(request.socket);
  }

  header(name: string): string | undefined {
    return this.headers[name]?.toString();
  }

  bytes(admit: (size: number) => void): Promise<Body> {
    const { request } = this;
    if (request.readableEnded) return Promise.resolve(this.bodyReadEarlier());
    if (request.destroyed) return Promise.reject(hungUp(request.errored));
    return new Promise((resolve, reject) => {
      const arrived = request.readableLength;
      if (request.complete && arrived > 0 && arrived === Number(this.headers['content-length'])) {
        admit(arrived);
        return resolve(request.read());
      }
      const chunks: Body[] = [];
      const keep = (chunk: Body): void => {
        try {
          admit(chunk.length);
          chunks.push(chunk);
        } catch (error) {
          request.off('data', keep);
          chunks.length = 0;
          reject(error);
        }
      };
      request.on('data', keep);
      request.on('end', () => resolve(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)));
      request.on('error', (cause) => reject(hungUp(cause)));
    });
  }

  async *stream(): AsyncGenerator<Uint8Array> {
    if (this.request.readableEnded) return yield this.bodyReadEarlier();
    try {
      // The connection must outlive a reader that stops early, for the reply to say why.
      yield* this.request.iterator({ destroyOnReturn: false });
    } catch (cause) {
      throw hungUp(cause);
    } finally {
      this.request.resume();
    }
  }

  private bodyReadEarlier(): Body {
    const { body = '' } = this.request;
    return Buffer.from(typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body));
  }
}

function hungUp(cause: unknown): CallaError {
  return new CallaError('CANCELLED', 'The client hung up before the end of its request.', { cause });
}
