import { once } from 'node:events';
import type http from 'node:http';
import type https from 'node:https';
import { Readable } from 'node:stream';
import { CallaError, type ErrorData, messageOf } from '../../grammar/CallaError.js';

export interface Credentials {
  key?: string;
  /** Certificates to trust, as PEM. */
  ca?: string;
}

export interface Ask {
  method?: string;
  headers?: http.OutgoingHttpHeaders;
  body?: string | Uint8Array | AsyncIterable<Uint8Array>;
  signal?: AbortSignal;
  /** How long the connection may be silent. */
  patienceMs?: number;
  /** The same until the answer begins, if that is to be sooner. */
  answerMs?: number;
}

/** As plain HTTP or GraphQL says it. */
interface Refusal {
  error?: ErrorData;
  errors?: { message: string; extensions: ErrorData }[];
}

const DEFAULT_PATIENCE_MS = 10_000;
const MOST_JSON_BYTES = 64 << 20;

const ignore = (): void => {};

/** Asks the HTTP routes of one gateway. Its refusals keep their codes, and a failure to talk to it is `SHARD_FAILED`. */
export class GatewayClient {
  /** With no slash at its end. */
  readonly base: string;
  private readonly transport: typeof http | typeof https;
  private readonly agent: http.Agent;
  private readonly authorization: http.OutgoingHttpHeaders;

  constructor(
    base: URL,
    { key, ca }: Credentials,
    /** What its errors call it, for callers who are not to learn its address. */
    private readonly label?: string,
  ) {
    this.base = base.origin + base.pathname.replace(/\/$/, '');
    this.transport =
      base.protocol === 'https:' ? process.getBuiltinModule('node:https') : process.getBuiltinModule('node:http');
    // With a timeout the agent heeds the server's Keep-Alive header, and drops an idle socket before the server does.
    this.agent = new this.transport.Agent({ keepAlive: true, timeout: 60_000, ca });
    this.authorization = key ? { authorization: `Bearer ${key}` } : {};
  }

  async json<T>(path: string, ask?: Ask): Promise<T> {
    const answer = await jsonOf(await this.stream(path, ask));
    if (answer === undefined) throw this.stranger(200);
    return answer as T;
  }

  /** The body of a successful answer. To leave it unread, abort the signal. */
  async stream(path: string, ask: Ask = {}): Promise<AsyncIterable<Buffer>> {
    const { method = 'GET', body = '', signal, patienceMs = DEFAULT_PATIENCE_MS, answerMs = patienceMs } = ask;
    const headers = { ...ask.headers, ...this.authorization };
    const request = this.transport.request(this.base + path, {
      method,
      headers,
      agent: this.agent,
      signal,
      timeout: answerMs,
    });
    let broke: unknown;
    const failure = (error: unknown): unknown => {
      if (signal?.aborted) return new CallaError('CANCELLED', 'The request was cancelled.', { cause: signal.reason });
      // What the body itself threw, such as a limit, is no fault of the gateway's.
      return broke instanceof CallaError ? broke : this.unreachable(broke ?? error);
    };
    request.on('error', (error) => {
      broke ??= error;
    });
    // If a request is aborted just as its answer ends, Node takes its own listener off the socket before the error comes.
    request.on('socket', (socket) => socket.off('error', ignore).on('error', ignore));
    request.on('timeout', () =>
      request.destroy(Object.assign(new Error('it has stopped answering'), { code: 'ETIMEDOUT' })),
    );
    if (typeof body === 'string' || body instanceof Uint8Array) request.end(body);
    else
      Readable.from(body, { objectMode: false })
        .on('error', (error) => request.destroy(error))
        .pipe(request);

    const [response]: http.IncomingMessage[] = await once(request, 'response').catch((error) => {
      throw failure(error);
    });
    request.setTimeout(patienceMs);
    const chunks = (async function* () {
      try {
        yield* response;
      } catch (error) {
        throw failure(error);
      }
    })();
    if (response.statusCode === 200) return chunks;
    // The rest of a body that was refused early is not sent.
    const answer = await jsonOf(chunks).finally(() => request.writableFinished || request.destroy());
    throw this.refusal(response.statusCode, answer, path);
  }

  /** An error of that gateway's, which says so. */
  errorOf(error: ErrorData): CallaError {
    return CallaError.fromJSON({ ...error, message: `${this.label ?? this.base}: ${error.message}` });
  }

  close(): void {
    this.agent.destroy();
  }

  private get title(): string {
    return this.label ?? `The gateway at ${this.base}`;
  }

  private refusal(status: number | undefined, answer: unknown, path: string): CallaError {
    const { errors, error = errors?.[0] && { ...errors[0], ...errors[0].extensions } } = (answer ?? {}) as Refusal;
    if (typeof error?.code !== 'string' || typeof error.message !== 'string') return this.stranger(status);
    if (error.message.startsWith('Nothing is served at')) {
      const remedy = 'Check the address, or upgrade that gateway.';
      return new CallaError('UNSUPPORTED', `${this.title} does not serve ${path.split('?')[0]}. ${remedy}`);
    }
    return this.errorOf(error);
  }

  private stranger(status: number | undefined): CallaError {
    const problem = `${this.title} gave an answer (HTTP ${status}) that is not that of a Calla gateway.`;
    return new CallaError('SHARD_FAILED', `${problem} Check the address.`);
  }

  private unreachable(cause: unknown): CallaError {
    return new CallaError('SHARD_FAILED', `${this.title} failed: ${describeFault(cause)}.`, { cause });
  }
}

/** Why a connection failed, to follow a colon. Node's own messages would give the address away. */
export function describeFault(error: unknown): string {
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (code === 'ECONNREFUSED') return 'nothing is listening there';
  if (code === 'ECONNRESET' || code === 'EPIPE') return 'the connection broke';
  if (code === 'ENOTFOUND') return 'its host name is not known';
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') return 'its certificate is for another host';
  if (syscall === 'connect' || syscall === 'getaddrinfo') return `${syscall} gave ${code}`;
  return messageOf(error) || String(code);
}

/** Undefined unless the chunks are JSON, and of a sane size. */
export async function jsonOf(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<unknown> {
  const all: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > MOST_JSON_BYTES) return undefined;
    all.push(chunk);
  }
  try {
    return JSON.parse(Buffer.concat(all).toString());
  } catch {
    return undefined;
  }
}
