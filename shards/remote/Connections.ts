import { createRequire } from 'node:module';
import type { Pool } from 'undici';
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
const poolClass = (): typeof Pool => createRequire(import.meta.url)('undici/lib/dispatcher/pool.js');

const BROKEN = new Set(['UND_ERR_SOCKET', 'UND_ERR_DESTROYED', 'ECONNRESET', 'EPIPE']);

/** The open connections to one gateway. A call through `node:http` would cost twice as much. */
export class Connections {
  readonly url: URL;
  private readonly headers: Record<string, string>;
  private readonly ca: string | undefined;
  private pool: Pool | undefined;

  constructor(base: URL, { key, ca }: Credentials) {
    this.url = new URL(base.pathname.replace(/\/$/, '') + SHARD_PATH, base.origin);
    this.headers = { 'content-type': 'application/json', ...(key && { authorization: `Bearer ${key}` }) };
    this.ca = ca;
  }

  /** `admit` hears the size of each chunk of the answer, and throws to give it up. */
  post(body: string, admit?: (bytes: number) => void, trace?: Record<string, string>): Exchange {
    const headers = trace === undefined ? this.headers : { ...trace, ...this.headers };
    const request = { method: 'POST', path: this.url.pathname, headers, body } as const;
    let givenUp: Error | undefined;
    let hangUp: ((reason: Error) => void) | undefined;
    let abort!: Exchange['abort'];
    const response: Exchange['response'] = new Promise((resolve, reject) => {
      let status = 0;
      let mayRepeat = true;
      const chunks: Buffer[] = [];
      abort = (reason) => {
        givenUp = reason;
        reject(reason);
        hangUp?.(reason);
      };
      const send = (): boolean =>
        this.open().dispatch(request, {
          onConnect(stop) {
            hangUp = stop;
            if (givenUp) stop(givenUp);
          },
          onHeaders(code) {
            status = code;
            mayRepeat = false;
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
          onComplete: () => resolve({ status, chunks }),
          onError(error: NodeJS.ErrnoException) {
            const isBroken = BROKEN.has(error.code ?? '');
            // The other end may close an idle socket just as we use it. Every call is safe to repeat.
            if (isBroken && mayRepeat && !givenUp) setImmediate(send);
            else reject(new EndpointFault(isBroken ? 'the connection broke' : describeFault(error)));
            mayRepeat = false;
          },
        });
      send();
    });
    return { response, abort };
  }

  async close(): Promise<void> {
    const { pool } = this;
    this.pool = undefined;
    await pool?.destroy();
  }

  private open(): Pool {
    // Deadlines and pings decide how long a call may take.
    this.pool ??= new (poolClass())(this.url.origin, {
      headersTimeout: 0,
      bodyTimeout: 0,
      keepAliveTimeout: 60_000,
      connect: { ca: this.ca },
    });
    return this.pool;
  }
}
