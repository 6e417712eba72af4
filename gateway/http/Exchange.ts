export type Body = Buffer<ArrayBuffer>;

/** A request, whichever kind of server it came through. It is lighter than a `Request`, which costs a search's time. */
export interface Incoming {
  readonly method: string;
  /** The path and the query string. */
  readonly target: string;
  /** Aborts when the client hangs up. It may be shared by the requests of one connection. */
  readonly signal: AbortSignal;
  /** By their names in lower case. */
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  /** `name` is in lower case. */
  header(name: string): string | undefined;
  /** Reads the whole body. `admit` hears of each chunk's size before it is kept, and throws to refuse. */
  bytes(admit: (size: number) => void): Promise<Body>;
  stream(): AsyncIterable<Uint8Array>;
}

export interface Reply {
  status: number;
  headers: Record<string, string>;
  /** A stream is read no faster than the client takes it, and is cancelled if the client leaves. */
  body?: string | Uint8Array<ArrayBuffer> | ReadableStream<Uint8Array>;
}

export type Responder = (incoming: Incoming) => Promise<Reply>;
