import { createRequire } from 'node:module';
import type { Client } from 'undici';
import { type Credentials, describeFault } from '../../store/copies/GatewayClient.js';
import { EndpointFault } from './EndpointFault.js';
import { SHARD_PATH } from './protocol.js';

/** A call under way. */
export interface Exchange {
  /** Rejects with an `EndpointFault`, or with the reason for which the call was given up. */
  response: Promise<{ status: number; chunks: Buffer[] }>;
  /** Hanging up is how a cancellation travels. */
  abort(reason: Error): void;
}

/** The package's main module would also put its own dispatcher behind the program's `fetch`. */
const clientClass = (): typeof Client => createRequire(import.meta.url)('undici/lib/dispatcher/client.js');

const BROKEN = new Set(['UND_ERR_SOCKET', 'UND_ERR_DESTROYED', 'ECONNRESET', 'EPIPE']);

/** The open connections to one gateway. A call through `node:http` would cost twice as much. */
export class Connections {
  readonly url: URL;
  private readonly headers: Record<string, string>;
  private readonly ca: string | undefined;
  /** Each with the way to stop its connecting, which goes on when a client is destroyed. */
  private readonly clients = new Map<Client, AbortController>();
  /** An undici `Pool` frees a connection only in the next turn, and so would open a second for a search's next step. */
  private readonly idle: Client[] = [];

  constructor(base: URL, { key, ca }: Credentials) {
    this.url = new URL(base.pathname.replace(/\/$/, '') + SHARD_PATH, base.origin);
    this.headers = { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) };
    this.ca = ca;
  }

  /** `admit` hears the size of each chunk of the answer, and throws to give it up. */
  post(body: string, admit?: (bytes: number) => void, trace?: Record<string, string>): Exchange {
    const headers = trace === undefined ? this.headers : { ...trace, ...this.headers };
    const request = { method: 'POST', path: this.url.pathname, headers, body } as const;
    let abort!: Exchange['abort'];
    const response: Exchange['response'] = new Promise((resolve, reject) => {
      let client: Client | undefined;
      let status = 0;
      const chunks: Buffer[] = [];
      const hangUp = (): void => {
        if (client !== undefined) void this.discard(client);
        client = undefined;
      };
      abort = (reason) => {
        reject(reason);
        hangUp();
      };
      const send = (): void => {
        const reused = this.idle.pop();
        client = reused ?? this.connect();
        client.dispatch(request, {
          onConnect() {},
          onHeaders(code) {
            status = code;
            return true;
          },
          onData(chunk) {
            try {
              admit?.(chunk.length);
              chunks.push(chunk);
            } catch (error) {
              abort(error as Error);
            }
            return true;
          },
          onComplete: () => {
            if (client !== undefined && this.clients.has(client)) this.idle.push(client);
            client = undefined;
            resolve({ status, chunks });
          },
          onError(error: NodeJS.ErrnoException) {
            if (client === undefined) return;
            hangUp();
            const isBroken = BROKEN.has(error.code ?? '');
            // The other end may close an idle socket just as we use it. Every call is safe to repeat.
            if (isBroken && reused && status === 0) send();
            else reject(new EndpointFault(isBroken ? 'the connection broke' : describeFault(error)));
          },
        });
      };
      send();
    });
    return { response, abort };
  }

  async close(): Promise<void> {
    this.idle.length = 0;
    await Promise.all([...this.clients.keys()].map((client) => this.discard(client)));
  }

  private connect(): Client {
    const connecting = new AbortController();
    // Deadlines and pings decide how long a call may take.
    const client = new (clientClass())(this.url.origin, {
      headersTimeout: 0,
      bodyTimeout: 0,
      keepAliveTimeout: 60_000,
      connect: { ca: this.ca, timeout: 0, signal: connecting.signal },
    });
    client.on('disconnect', () => {
      if (!this.idle.includes(client)) return;
      this.idle.splice(this.idle.indexOf(client), 1);
      void this.discard(client);
    });
    this.clients.set(client, connecting);
    return client;
  }

  private discard(client: Client): Promise<void> {
    const destroyed = client.destroy();
    this.clients.get(client)?.abort();
    this.clients.delete(client);
    return destroyed;
  }
}
