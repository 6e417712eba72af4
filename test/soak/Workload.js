import { deepEqual, equal, rejects } from 'node:assert/strict';
import { openIndex } from '#dist/gateway/library.js';
import { seeded } from '../support/seed.js';

const IDS = 5000;
const OPTIONS = { shards: 3, keepCommits: 2, merges: { inlineBytes: 8192 }, smallFileBytes: 4096, onError: fail };

function fail(error) {
  throw error;
}

/** Random use of one index. `expected` holds what the index must, and each read is checked against it. */
export class Workload {
  expected = new Map();
  steps = 0;
  random = seeded();
  /** Readers that stay open across later writes, each with the count that it must keep giving. */
  readers = [];

  constructor(folder) {
    this.folder = folder;
  }

  async open() {
    this.index = await openIndex(this.folder, OPTIONS);
    this.follower = await openIndex(this.folder, { readOnly: true, refreshMs: 20 });
  }

  async close() {
    await this.closeReaders(0);
    await this.follower.close();
    await this.index.close();
  }

  async fill() {
    await this.put(this.random.list(IDS, (n) => `d${n}`));
    await this.follower.refresh();
  }

  /** One write, with reads under way beside it. */
  async step() {
    const { pick, chance } = this.random;
    const reads = [this.holdReader, this.page, this.breakScan, this.abortSearch, this.searchFollower];
    const writes = [this.putSome, this.putSome, this.putSome, this.update, this.deleteSome];
    const write = chance(0.01) ? pick([this.merge, this.deleteByQuery]) : pick(writes);
    await Promise.all([pick(reads).call(this), write.call(this)]);
    this.steps++;
    if (!chance(0.005)) return;
    await this.close();
    await this.open();
  }

  async verify() {
    await this.index.flush();
    await this.follower.refresh();
    for (const index of [this.index, this.follower]) {
      const found = new Map();
      for await (const { id, fields } of index.scan({})) found.set(id, fields);
      equal(index.documentCount, this.expected.size);
      deepEqual(found, this.expected);
    }
  }

  word = () => `w${this.random.below(this.random.pick([20, 5000]))}`;
  someIds = (most) => this.random.list(this.random.between(1, most), () => `d${this.random.below(IDS)}`);

  async put(ids, options) {
    const { list, below } = this.random;
    const documents = ids.map((id) => ({ id, n: below(1000), body: list(12, this.word).join(' ') }));
    await this.index.put(documents, options);
    for (const document of documents) this.expected.set(document.id, document);
  }

  putSome() {
    return this.put(this.someIds(this.random.pick([1, 10, 200])), { durable: this.random.chance(0.5) });
  }

  async update() {
    const [id] = this.someIds(1);
    const fields = { n: this.random.below(1000) };
    if (!this.expected.has(id)) return rejects(this.index.update(id, fields), { code: 'NOT_FOUND' });
    await this.index.update(id, fields);
    this.expected.set(id, { ...this.expected.get(id), ...fields });
  }

  async deleteSome() {
    const ids = this.someIds(20);
    equal((await this.index.delete(ids)).deleted, ids.filter((id) => this.expected.delete(id)).length);
  }

  async deleteByQuery() {
    const doomed = this.random.below(1000);
    await this.index.deleteByQuery(`n=${doomed}`);
    for (const [id, { n }] of this.expected) if (n === doomed) this.expected.delete(id);
  }

  merge() {
    return this.index.merge();
  }

  async holdReader() {
    const count = this.expected.size;
    this.readers.push({ count, reader: await this.index.reader() });
    await this.closeReaders(5);
  }

  async closeReaders(keep) {
    while (this.readers.length > keep) {
      const { reader, count } = this.readers.shift();
      equal(await reader.count('n>=0'), count);
      await reader.close();
    }
  }

  /** Half of the cursors are let go, and the others left to expire. */
  async page() {
    const request = { lql: 'w1 or w2', aggregations: { n: { type: 'terms', field: 'n' } } };
    const keepAliveMs = this.random.pick([0, 50]);
    const first = await this.index.search({ ...request, keepAliveMs: 60_000 });
    const second = await this.index.search({ ...request, after: first.pageInfo.endCursor, keepAliveMs });
    equal(second.total, first.total);
  }

  async breakScan() {
    let left = this.random.between(1, 300);
    for await (const _ of this.index.scan({ sort: ['n'] })) if (--left === 0) break;
    equal(left, 0);
  }

  async abortSearch() {
    const stop = new AbortController();
    setImmediate(() => stop.abort());
    await this.index
      .search({ lql: 'body=*1* or body=*2* sort by body', signal: stop.signal })
      .catch((error) => equal(error.code, 'CANCELLED'));
  }

  async searchFollower() {
    const { hits } = await this.follower.search({ lql: 'w3', highlight: {} });
    equal(hits.filter(({ highlights }) => highlights.body[0].includes('<mark>w3</mark>')).length, 10);
  }
}
