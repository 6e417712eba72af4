import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';

/** The arguments of a server's `upgrade` event. */
export type Upgrade = [request: IncomingMessage, socket: Duplex, head: Buffer];

/** Serves the `upgrade` event of a `node:http` server. Only a WebSocket at `/graphql` goes to `accept`. */
export function upgradeOnNode(accept: () => Promise<void>, ...[request, socket, head]: Upgrade): void {
  const { server } = socket as Duplex & { server?: Server };
  if (/^\/graphql(\?|$)/.test(request.url ?? '') && request.headers.upgrade?.toLowerCase() === 'websocket') {
    const giveUp = (): void => void socket.destroy();
    socket.on('error', giveUp);
    accept().catch(giveUp);
  } else if (server?.listenerCount('upgrade') === 1) {
    serveAsOrdinary(server, request, socket, head);
  }
}

/**
 * An upgrade is only an offer: Java's client makes one of HTTP/2 with every request. A server that has a listener for
 * them gives it all such requests, so this hands the connection back, as it came but for the offer.
 */
function serveAsOrdinary(server: Server, ...[request, socket, head]: Upgrade): void {
  const { method, url, httpVersion, rawHeaders } = request;
  let text = `${method} ${url} HTTP/${httpVersion}\r\n`;
  for (let at = 0; at < rawHeaders.length; at += 2) {
    if (rawHeaders[at].toLowerCase() !== 'upgrade') text += `${rawHeaders[at]}: ${rawHeaders[at + 1]}\r\n`;
  }
  socket.unshift(Buffer.concat([Buffer.from(`${text}\r\n`, 'latin1'), head]));
  server.emit('encrypted' in socket ? 'secureConnection' : 'connection', socket);
}
