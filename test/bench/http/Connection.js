import { once } from 'node:events';
import { connect } from 'node:net';

/** The body of a whole HTTP/1.1 response, or undefined while more is to come. */
function bodyOf(head, rest) {
  const length = head.match(/^content-length: *(\d+)/im)?.[1];
  if (length !== undefined) return rest.length >= Number(length) ? rest : undefined;
  const chunks = [];
  for (let at = 0; ; ) {
    const start = rest.indexOf('\r\n', at) + 2;
    const size = Number.parseInt(rest.toString('latin1', at, start), 16);
    at = start + size + 2;
    if (start < 2 || at > rest.length) return undefined;
    if (size === 0) return Buffer.concat(chunks);
    chunks.push(rest.subarray(start, start + size));
  }
}

/**
 * A kept-alive HTTP connection that carries one request at a time. The client shares its cores with the server, and
 * `node:http` would spend as long on a request as the search that it is there to time.
 */
export class Connection {
  #socket;
  #received = [];
  #waiting;

  static async open(url) {
    const { hostname, port } = new URL(url);
    const connection = new Connection();
    connection.#socket = connect({ host: hostname, port, noDelay: true })
      .on('data', (chunk) => connection.#receive(chunk))
      .on('error', (error) => connection.#waiting?.reject(error))
      .on('close', () => connection.#waiting?.reject(new Error(`${url} closed the connection.`)));
    await once(connection.#socket, 'connect');
    return connection;
  }

  /** The bytes of a request, made once and sent many times. */
  static post(url, json) {
    const { host, pathname, search } = new URL(url);
    const body = JSON.stringify(json);
    const headers = `Host: ${host}\r\nContent-Type: application/json\r\nContent-Length: ${Buffer.byteLength(body)}`;
    return Buffer.from(`POST ${pathname}${search} HTTP/1.1\r\n${headers}\r\n\r\n${body}`);
  }

  /** Resolves with the body; any status but 200 is an error. */
  send(request) {
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject };
      this.#socket.write(request);
    });
  }

  close() {
    this.#socket.destroy();
  }

  #receive(chunk) {
    this.#received.push(chunk);
    const bytes = this.#received.length === 1 ? chunk : Buffer.concat(this.#received);
    const headEnd = bytes.indexOf('\r\n\r\n');
    if (headEnd < 0) return;
    const head = bytes.toString('latin1', 0, headEnd);
    const body = bodyOf(head, bytes.subarray(headEnd + 4));
    if (body === undefined) return;
    this.#received = [];
    if (head.startsWith('HTTP/1.1 200')) this.#waiting.resolve(body);
    else this.#waiting.reject(new Error(`${head.split('\r\n')[0]}: ${body}`));
  }
}
