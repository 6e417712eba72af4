import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { openIndex } from '../../../shards/local/openIndex.js';
import { openSearchIndex } from '../../../shards/opensearch/OpenSearchIndex.js';
import { startOpenSearch } from '../../support/opensearch.js';

/** One real node for all the suites, and the indexes that they make on it. */
export class TestCluster {
  #prefix = `calla-test-${randomUUID().slice(0, 8)}-`;
  #count = 0;
  #opened = [];

  async start() {
    this.node = await startOpenSearch();
  }

  async stop() {
    await Promise.all(this.#opened.map((part) => part.close()));
    await this.ask('DELETE', `/${this.#prefix}*`);
    await this.node.stop();
  }

  newName() {
    return `${this.#prefix}${this.#count++}`;
  }

  /** Asks OpenSearch itself. A string is sent as it is. */
  async ask(method, path, body) {
    const text = typeof body === 'string' ? body : JSON.stringify(body);
    const response = await fetch(this.node.url + path, {
      method,
      body: text,
      headers: { 'content-type': 'application/json' },
    });
    return response.json();
  }

  /** A member named `far`, by default for a new index of three shards. */
  member(options) {
    const defaults = { name: 'far', index: this.newName(), urls: [this.node.url], shards: 3, replicas: 0 };
    const member = openSearchIndex({ ...defaults, ...options });
    this.#opened.push(member);
    return Object.assign(member, { indexName: options?.index ?? defaults.index });
  }

  async home(schema, documents, options) {
    const member = this.member({ schema, ...options });
    await member.put(documents);
    return member;
  }

  /** An index made without Calla. Documents are objects with an `id`, or their JSON. */
  async attached(definition, documents, options) {
    const index = this.newName();
    const settings = { number_of_shards: 2, number_of_replicas: 0, ...definition.settings };
    const made = await this.ask('PUT', `/${index}`, { ...definition, settings });
    const lines = documents
      .map((document) => (typeof document === 'string' ? document : JSON.stringify(document)))
      .map((json) => `${JSON.stringify({ index: { _id: JSON.parse(json).id } })}\n${json}\n`);
    const written = await this.ask('POST', `/${index}/_bulk?refresh=true`, lines.join(''));
    if (made.error || written.errors) throw new Error(JSON.stringify(made.error ?? written.items));
    return this.member({ index, ...options });
  }

  async local(schema, documents, options) {
    const index = await openIndex(undefined, { schema, ...options });
    this.#opened.push(index);
    await index.put(documents);
    return index;
  }

  /**
   * A proxy to the node, for faults that it cannot be made to show on cue. `intercept({path, body}, pass)` gives
   * `{status, json}`, which `pass(body?)` gets from the node.
   */
  async proxy() {
    const proxy = { requests: [], intercept: (_, pass) => pass() };
    const server = createServer(async (incoming, outgoing) => {
      const request = { path: incoming.url, body: String(await buffer(incoming)), headers: incoming.headers };
      proxy.requests.push(request);
      const pass = async (body = request.body) => {
        const headers = { 'content-type': 'application/json' };
        const response = await fetch(this.node.url + request.path, {
          method: incoming.method,
          body: body || undefined,
          headers,
        });
        const text = await response.text();
        return { status: response.status, json: text === '' ? undefined : JSON.parse(text) };
      };
      const { status, json } = await proxy.intercept(request, pass);
      outgoing.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(json));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    this.#opened.push({ close: () => server.close().closeAllConnections() });
    return Object.assign(proxy, { urls: [`http://127.0.0.1:${server.address().port}`] });
  }
}
