import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { completeConfig } from '../../gateway/config/loadConfig.js';
import { serve } from '../../gateway/http/serve.js';
import { removeFolder, temporaryFolder } from './folders.js';

export const CALLA = fileURLToPath(new URL('../../dist/gateway/cli/main.js', import.meta.url));

/** Serves a new data folder on loopback, in this process. `logs` fills with the lines of its log. */
export async function startGateway({ data, ...input } = {}) {
  const config = completeConfig({ data: data ?? temporaryFolder(), port: 0, ...input }, {});
  const logs = [];
  const server = await serve(config, { write: (line) => logs.push(JSON.parse(line)) });
  const close = async () => {
    await server.close();
    if (data === undefined) removeFolder(config.data);
  };
  return { ...clientOf(server.url), as: (key) => clientOf(server.url, key), folder: config.data, logs, close };
}

/** Runs `calla serve` in a process of its own. */
export async function spawnGateway(args, env = {}, { openFiles, command = CALLA } = {}) {
  const limited = openFiles ? ['sh', '-c', `ulimit -n ${openFiles} && exec "$@"`, 'sh'] : [];
  const [program, ...rest] = [...limited, process.execPath, command, 'serve', '--port', '0', ...args];
  const child = spawn(program, rest, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(child, 'exit');
  const lines = [];
  const url = await new Promise((resolve, reject) => {
    createInterface({ input: child.stderr }).on('line', (line) => {
      lines.push(line);
      if (line.includes('"listening"')) resolve(JSON.parse(line).url);
    });
    exited.then(() => reject(new Error(`calla serve ended:\n${lines.join('\n')}`)));
  });
  return { ...clientOf(url), child, exited, lines };
}

export function clientOf(url, key) {
  const authorization = key === undefined ? {} : { authorization: `Bearer ${key}` };
  const send = (path, { headers, ...init } = {}) =>
    fetch(url + path, { ...init, headers: { ...authorization, ...headers } });
  const post = (path, value, { headers, ...init } = {}) =>
    send(path, {
      method: 'POST',
      body: JSON.stringify(value),
      headers: { 'content-type': 'application/json', ...headers },
      ...init,
    });
  const graphql = async (query, variables) => (await post('/graphql', { query, variables })).json();

  /** The `data` of an operation. Its first error is thrown, with its `code`. */
  async function ask(query, variables) {
    const { data, errors } = await graphql(query, variables);
    if (errors) throw Object.assign(new Error(errors[0].message), errors[0].extensions);
    return data;
  }

  async function write(index, put, ids) {
    const mutation =
      'mutation ($index: String!, $put: [JSON!], $ids: [ID!]) { write(index: $index, put: $put, delete: $ids) { put deleted ids } }';
    return (await ask(mutation, { index, put, ids })).write;
  }

  async function create(name, documents = [], { schema, shards } = {}) {
    const mutation =
      'mutation ($name: String!, $schema: JSON, $shards: Int) { createIndex(name: $name, schema: $schema, shards: $shards) { name } }';
    await ask(mutation, { name, schema, shards });
    if (documents.length > 0) await write(name, documents);
  }

  async function alias(name, members, write) {
    const mutation =
      'mutation ($name: String!, $members: [String!]!, $write: String) { setAlias(name: $name, members: $members, write: $write) { members write } }';
    return (await ask(mutation, { name, members, write })).setAlias;
  }

  /** The ids of all that an index or alias shows, sorted. */
  async function ids(index, lql) {
    const { search } = await ask(
      'query ($index: String!, $lql: String) { search(index: $index, lql: $lql, limit: 1000) { hits { id } } }',
      { index, lql },
    );
    return search.hits.map(({ id }) => id).sort();
  }

  /** Resolves once the subscription is open. `next` gives each result, and then undefined. */
  async function subscribe(query, variables) {
    const hangUp = new AbortController();
    const response = await post(
      '/graphql',
      { query, variables },
      { headers: { accept: 'text/event-stream' }, signal: hangUp.signal },
    );
    const events = eventsOf(response);
    return { next: async () => (await events.next()).value, close: () => hangUp.abort() };
  }

  async function metric(name) {
    const text = await (await send('/metrics')).text();
    return Number(
      text
        .split('\n')
        .find((line) => line.startsWith(`${name} `))
        ?.slice(name.length) ?? 0,
    );
  }

  /** Through `node:http`, which sends the headers that `fetch` keeps to itself. */
  async function raw(path, { body, ...options } = {}) {
    const [response] = await once(request(url, { path, agent: false, ...options }).end(body), 'response');
    return {
      status: response.statusCode,
      headers: response.headers,
      text: Buffer.concat(await response.toArray()).toString(),
    };
  }

  return { url, send, post, raw, graphql, ask, write, create, alias, ids, subscribe, metric };
}

async function* eventsOf(response) {
  if (!response.headers.get('content-type').startsWith('text/event-stream')) return yield await response.json();
  let pending = '';
  for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
    const events = (pending + text).split('\n\n');
    pending = events.pop();
    for (const event of events) if (event.startsWith('event: next')) yield JSON.parse(event.slice(event.indexOf('{')));
  }
}

/** The code with which a promise rejects, or `ok`. */
export const outcomeOf = (promise) =>
  promise.then(
    () => 'ok',
    (error) => error.code ?? error,
  );
