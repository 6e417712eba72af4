import type { Incoming, Reply, Responder } from './Exchange.js';

/** Serves one request of a server that speaks in `Request` and `Response`. */
export async function respondOnFetch(respond: Responder, request: Request): Promise<Response> {
  const url = new URL(request.url);
  const incoming: Incoming = {
    method: request.method,
    target: url.pathname + url.search,
    signal: request.signal,
    headers: Object.fromEntries(request.headers),
    header: (name) => request.headers.get(name) ?? (name === 'host' ? url.host : undefined),
    async bytes(admit) {
      const chunks: Uint8Array[] = [];
      for await (const chunk of this.stream()) {
        admit(chunk.length);
        chunks.push(chunk);
      }
      return Buffer.concat(chunks);
    },
    async *stream() {
      if (request.body !== null) yield* request.body;
    },
  };
  const { status, headers, body } = await respond(incoming);
  if (request.method !== 'HEAD') return new Response(body, { status, headers });
  if (body instanceof ReadableStream) await body.cancel();
  return new Response(null, { status, headers });
}

/** The other way round, for the handlers behind the gateway that speak in `Response`. */
export async function replyOf(response: Response): Promise<Reply> {
  const headers: Reply['headers'] = {};
  response.headers.forEach((value, name) => {
    headers[name.toLowerCase()] = value;
  });
  const isStream =
    headers['transfer-encoding'] === 'chunked' || headers['content-type']?.startsWith('text/event-stream');
  // How the body is framed is for the server to say.
  delete headers['transfer-encoding'];
  const body = isStream ? (response.body ?? undefined) : Buffer.from(await response.arrayBuffer());
  return { status: response.status, headers, body };
}
