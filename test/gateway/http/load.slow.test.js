// 64 connections for a minute, with writes and an alias swap under way. It asserts errors, writes and memory, not speed.

import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { openIndex } from '../../../gateway/library.js';
import { removeFolder, temporaryFolder } from '../../support/folders.js';
import { spawnGateway } from '../../support/gateway.js';
import { runs, seeded } from '../../support/seed.js';

const DURATION_MS = runs(60_000);
const WRITERS = 8;
const READERS = 55;
const IDS_PER_WRITER = 200;
const SIZES = { blue: 3000, green: 2000 };

const random = seeded();
const words = (count) => random.list(count, () => `w${Math.floor(500 * random.next() ** 2)}`).join(' ');

const SEARCH = `query ($lql: String) {
  all: search(index: "live") { total facet(field: "colour") { buckets { key } } }
  some: search(index: "live,ledger", lql: $lql) { total hits { id fields highlight(field: "text") } }
  ledger(where: { version: { gte: 1 } }, orderBy: [{ version: DESC }]) { hits { doc { version } } }
}`;
const WRITE = 'mutation ($put: [JSON!]) { write(index: "ledger", put: $put) { put } }';
const SWAP = 'mutation ($to: String!) { setAlias(name: "live", members: [$to]) { name } }';

/** One connection. It gives undefined for a stated refusal, and throws at any other failure. */
function connect(url, tally) {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  return async (path, value) => {
    const options = { agent, method: 'POST', headers: { 'content-type': 'application/json' } };
    const [response] = await once(request(url + path, options).end(JSON.stringify(value)), 'response');
    const body = JSON.parse(Buffer.concat(await response.toArray()));
    if (response.statusCode === 503 && response.headers['retry-after'] && JSON.stringify(body).includes('"BUSY"')) {
      tally.refused++;
      return sleep(50);
    }
    if (response.statusCode !== 200 || body.errors) throw new Error(`${response.statusCode}: ${JSON.stringify(body)}`);
    tally.answered++;
    return body.data ?? body;
  };
}

test('no error but refusals, no acknowledged write lost, and flat memory', {
  timeout: DURATION_MS + 180_000,
}, async () => {
  const folder = temporaryFolder();
  const config = join(folder, 'config.json');
  writeFileSync(config, JSON.stringify({ data: '.', limits: { concurrency: 16, queue: 32 }, log: { slowMs: 60_000 } }));
  // Left to itself on a large machine, V8 lets garbage pile up for minutes. Under a cap, a leak ends the process.
  const gateway = await spawnGateway(['--config', config], { NODE_OPTIONS: '--max-old-space-size=192' });
  onTestFinished(() => {
    gateway.child.kill('SIGKILL');
    removeFolder(folder);
  });
  for (const [colour, size] of Object.entries(SIZES)) {
    await gateway.create(
      colour,
      random.list(size, () => ({ colour, text: words(20) })),
      { shards: 4 },
    );
  }
  await gateway.create('ledger', [{ id: 'first', version: 0, text: '' }], { shards: 2 });
  await gateway.alias('live', ['blue']);

  const tally = { answered: 0, refused: 0 };
  const acknowledged = new Map();
  const colours = new Set();
  const samples = [];
  const end = Date.now() + DURATION_MS;
  async function repeat(step) {
    const send = connect(gateway.url, tally);
    for (let round = 1; Date.now() < end; round++) await step(send, round);
  }

  async function read(send, round) {
    if (round % 2) return send('/indexes/live/search', { text: words(2), sort: ['-_id'] });
    // A new text every time keeps the cache of documents turning over.
    const data = await send('/graphql', {
      query: `# ${round % 8 ? '' : random.next()}\n${SEARCH}`,
      variables: { lql: words(1) },
    });
    if (data === undefined) return;
    const [{ key }, ...others] = data.all.facet.buckets;
    expect([data.all.total, others]).toEqual([SIZES[key], []]);
    colours.add(key);
  }
  const write = (writer) => async (send, version) => {
    const put = random.list(5, () => ({ id: `${writer}-${random.below(IDS_PER_WRITER)}`, version, text: words(20) }));
    if (await send('/graphql', { query: WRITE, variables: { put } }))
      for (const { id } of put) acknowledged.set(id, version);
  };
  async function swapAndSample(send, round) {
    await send('/graphql', { query: SWAP, variables: { to: round % 2 ? 'green' : 'blue' } });
    const [memory, files] = await Promise.all(
      ['process_resident_memory_bytes', 'process_open_fds'].map(gateway.metric),
    );
    samples.push({ memory, files });
    await sleep(500);
  }
  await Promise.all([...random.list(READERS, () => read), ...random.list(WRITERS, write), swapAndSample].map(repeat));

  gateway.child.kill('SIGKILL');
  await gateway.exited;
  const ledger = await openIndex(join(folder, 'ledger'), { readOnly: true });
  const stored = await ledger.getMany([...acknowledged.keys()]);
  await ledger.close();
  expect(acknowledged.size).toBeGreaterThan(IDS_PER_WRITER);
  expect(stored.map((document) => document?.fields.version)).toEqual([...acknowledged.values()]);
  expect([...colours].sort()).toEqual(['blue', 'green']);
  expect(gateway.lines.filter((line) => /"level":"(warn|error)"|Warning/.test(line))).toEqual([]);

  // The first third is for the heap and the workers to warm up. A collector makes teeth, so peaks are compared.
  const third = Math.floor(samples.length / 3);
  const peak = (name, from, to) => Math.max(...samples.slice(from, to).map((sample) => sample[name]));
  const [middle, last] = [peak('memory', third, 2 * third), peak('memory', 2 * third)];
  console.log({ ...tally, middleMB: middle >> 20, lastMB: last >> 20 });
  expect(last).toBeLessThan(middle * 1.2);
  expect(peak('files', 2 * third)).toBeLessThanOrEqual(peak('files', third, 2 * third) + 20);
});
