import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { CallaError } from '../../../grammar/CallaError.js';
import type { BodyReader, Holding } from '../BodyReader.js';
import type { Body } from '../Exchange.js';

/** Often enough for a load balancer to keep an idle connection. */
const PING_MS = 25_000;
const MOST_UNANSWERED_PINGS = 4;

/** What a client may send before it has shown a key: as much as the headers of a request. */
const STRANGER_BYTES = 64 << 10;

const REASON_BYTES = 123;
const TOO_BIG = 1009;
export const TRY_AGAIN_LATER = 1013;

/** Gives a WebSocket what HTTP has by itself: bounds on what is half received, on what is unsent, and on silence. */
export class Wire {
  /** Of the bytes that may yet come. */
  private allowance = STRANGER_BYTES;
  private arriving: Holding;
  private unansweredPings = 0;

  constructor(
    private readonly socket: WebSocket,
    private readonly stream: Duplex,
    bodies: BodyReader,
    onMessage: (body: Body) => void,
  ) {
    this.arriving = bodies.holding();
    const pinging = setInterval(() => this.ping(), PING_MS).unref();
    stream.prependListener('data', (chunk: Buffer) => this.hear(chunk.length));
    stream.on('drain', () => socket.resume());
    socket.on('message', (body: Body) => {
      this.arriving.release();
      this.arriving = bodies.holding();
      if (socket.readyState === socket.OPEN) onMessage(body);
    });
    // `ws` has closed the socket by now, with the code that tells the client of its fault.
    socket.on('error', () => {});
    socket.once('close', () => {
      clearInterval(pinging);
      this.arriving.release();
    });
  }

  /** The client has shown a key. */
  trust(): void {
    this.allowance = Infinity;
  }

  /** Resolves once it has left, so that a subscription is read no faster than its client reads. */
  send(text: string): Promise<void> {
    return new Promise((resolve) => this.socket.send(text, () => resolve()));
  }

  close(code?: number, reason = ''): void {
    const bytes = new Uint8Array(REASON_BYTES);
    this.socket.close(code, Buffer.from(bytes.buffer, 0, new TextEncoder().encodeInto(reason, bytes).written));
  }

  /** Closes for a message that is too large, alone or beside others. The rest of it is not kept. */
  refuse({ code, message }: CallaError): void {
    this.close(code === 'BUSY' ? TRY_AGAIN_LATER : TOO_BIG, message);
    this.stream.removeAllListeners('data').resume().end();
  }

  private hear(bytes: number): void {
    this.unansweredPings = 0;
    // A client that does not read its answers may ask for no more.
    if (this.stream.writableNeedDrain) this.socket.pause();
    this.allowance -= bytes;
    try {
      if (this.allowance < 0) {
        throw new CallaError('LIMIT', `Over ${STRANGER_BYTES} bytes came before the connection was acknowledged.`);
      }
      this.arriving.add(bytes);
    } catch (error) {
      this.refuse(error as CallaError);
    }
  }

  private ping(): void {
    if (this.unansweredPings++ < MOST_UNANSWERED_PINGS) this.socket.ping();
    else this.socket.terminate();
  }
}
