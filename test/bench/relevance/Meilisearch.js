import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePorts } from '../../support/opensearch.js';
import { readJsonLines } from '../corpus/jsonLines.js';

const PROGRAM = join(process.env.MEILISEARCH_PREFIX ?? '', 'bin/meilisearch');
const PATIENCE_MS = 1_200_000;

/** A server of our own on loopback, with its default settings. */
export class Meilisearch {
  #url;
  #child;

  static isInstalled = () => process.env.MEILISEARCH_PREFIX !== undefined && existsSync(PROGRAM);

  static async start(folder) {
    mkdirSync(folder, { recursive: true });
    const [port] = await freePorts(1);
    const server = new Meilisearch(folder, `127.0.0.1:${port}`);
    const { pkgVersion } = await server.#until('start', () => server.#call('/version').catch(() => undefined));
    server.name = `Meilisearch ${pkgVersion}`;
    return server;
  }

  /** Leaves in the folder `path` an index named `documents`, of the fields that we store of a dictionary corpus. */
  static async index({ file, path }) {
    const server = await Meilisearch.start(path);
    const docs = readJsonLines(file).map(({ id, title, body }) => ({ id, title, body }));
    await server.load('documents', docs).finally(() => server.stop());
  }

  constructor(folder, address) {
    this.#url = `http://${address}`;
    const flags = ['--no-analytics', '--http-addr', address];
    this.#child = spawn(PROGRAM, flags, { cwd: folder, env: {}, stdio: 'ignore' });
    process.once('exit', () => this.#child.kill());
  }

  /** Makes an index of the documents, and gives the function that searches it for ids. */
  async load(name, docs) {
    const { taskUid } = await this.#call(`/indexes/${name}/documents?primaryKey=id`, docs);
    await this.#until(`index ${name}`, async () => {
      const { status, error } = await this.#call(`/tasks/${taskUid}`);
      if (error) throw new Error(`Meilisearch did not index ${name}: ${error.message}`);
      return status === 'succeeded';
    });
    return async (q) => (await this.#call(`/indexes/${name}/search`, { q, limit: 10 })).hits.map(({ id }) => id);
  }

  searchUrl(name) {
    return `${this.#url}/indexes/${name}/search`;
  }

  async stop() {
    if (this.#child.kill()) await once(this.#child, 'exit');
  }

  async #call(path, body) {
    const post = body && {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    };
    const response = await fetch(this.#url + path, post);
    if (!response.ok) throw new Error(`Meilisearch answered ${path} with ${await response.text()}`);
    return response.json();
  }

  async #until(goal, attempt) {
    for (const end = Date.now() + PATIENCE_MS; this.#child.exitCode === null && Date.now() < end; await sleep(100)) {
      const outcome = await attempt();
      if (outcome) return outcome;
    }
    throw new Error(`Meilisearch did not ${goal}.`);
  }
}
