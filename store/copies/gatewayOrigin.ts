import { CallaError } from '../../grammar/CallaError.js';
import { type Credentials, GatewayClient, jsonOf } from './GatewayClient.js';
import { checkManifest, type Manifest, manifestOf, type Offer, type Origin, offerOf } from './Origin.js';

/*
 * A commit crosses the network in one answer, which holds its files open at the leader. So no merge can take one away
 * between two requests, and there is no lease to keep.
 *
 *   answer = length:u32le  manifest as JSON  the bytes of each file that it lists
 */

/** `http://host:4000/indexes/NAME`, as the client of its gateway and the name there. */
export function gatewayPlace(address: string, credentials: Credentials): { client: GatewayClient; name: string } {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (url?.username || url?.password) {
    throw new CallaError('BAD_NAME', "A gateway's address may hold no credentials. Give the key apart from it.");
  }
  const [, base, name] = /^(.*)\/indexes\/([^/]+)\/?$/.exec(url?.pathname ?? '') ?? [];
  if (url === undefined || name === undefined) {
    throw new CallaError('BAD_NAME', `${url?.origin ?? 'That address'} names no index. End it in /indexes/NAME.`);
  }
  return { client: new GatewayClient(new URL(url.origin + base), credentials), name };
}

export function gatewayOrigin(client: GatewayClient, name: string): Origin {
  const path = `/indexes/${name}`;
  const location = client.base + path;
  return {
    location,
    async offer(use, { held, signal } = {}) {
      const hangUp = new AbortController();
      const abort = (): void => hangUp.abort(signal?.reason);
      signal?.throwIfAborted();
      signal?.addEventListener('abort', abort);
      try {
        const body = JSON.stringify({ held: held?.() ?? [] });
        const headers = { 'content-type': 'application/json' };
        const chunks = await client.stream(`${path}/copy`, { method: 'POST', headers, body, signal: hangUp.signal });
        const answer = new Cutter(chunks, location);
        const length = Buffer.concat(await answer.all(4)).readUInt32LE();
        const manifest = checkManifest((await jsonOf(answer.take(length))) as Manifest, location);
        const result = await use(offerOf(manifest, location, (_, size) => answer.take(size)));
        await answer.finish();
        return result;
      } finally {
        signal?.removeEventListener('abort', abort);
        hangUp.abort();
      }
    },
  };
}

/** The leader's side: what `gatewayOrigin` reads. */
export async function* encodeOffer(offer: Offer, held: ReadonlySet<string>): AsyncGenerator<Uint8Array> {
  const files = offer.files.filter(({ name }) => !held.has(name));
  const manifest = Buffer.from(JSON.stringify(manifestOf({ ...offer, files })));
  const length = Buffer.alloc(4);
  length.writeUInt32LE(manifest.length);
  yield Buffer.concat([length, manifest]);
  for (const file of files) yield* file.chunks();
}

/** Cuts a stream into runs of given sizes. */
class Cutter {
  private readonly chunks: AsyncIterator<Uint8Array>;
  private rest: Uint8Array = new Uint8Array();

  constructor(
    chunks: AsyncIterable<Uint8Array>,
    private readonly location: string,
  ) {
    this.chunks = chunks[Symbol.asyncIterator]();
  }

  async *take(size: number): AsyncGenerator<Uint8Array> {
    for (let left = size; left > 0; ) {
      if (this.rest.length === 0) {
        const next = await this.chunks.next();
        if (next.done) throw new CallaError('SHARD_FAILED', `The answer of ${this.location} ends too soon.`);
        this.rest = next.value;
      }
      const piece = this.rest.subarray(0, left);
      this.rest = this.rest.subarray(piece.length);
      left -= piece.length;
      yield piece;
    }
  }

  async all(size: number): Promise<Uint8Array[]> {
    const pieces: Uint8Array[] = [];
    for await (const piece of this.take(size)) pieces.push(piece);
    return pieces;
  }

  /** An answer that is read to its end leaves its connection for the next. All that mattered of it has come. */
  async finish(): Promise<void> {
    await this.chunks.next().catch(() => {});
  }
}
