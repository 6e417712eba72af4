import { expect, test } from 'vitest';
import { Meter } from '../../engine/memory/Meter.js';
import { Deadline } from '../../engine/search/Deadline.js';
import { runAtOnce } from '../../engine/search/runInSlices.js';
import { sortInSteps } from '../../engine/search/sortInSteps.js';
import { parseReply, stringifyReply, writeReply } from '../../shards/remote/replyJson.js';
import { pack, unpack } from '../../shards/threads/parcel.js';
import { runs, seeded } from '../support/seed.js';

const deadline = new Deadline(Infinity);
const run = (work) => runAtOnce(work, deadline);
const parse = (json) => run(parseReply(json, new Meter(deadline.memory, 'answer')));

const LEAVES = [null, true, 7, -0, 0.5, Infinity, Number.NaN, 2n ** 62n, '', '\\', '"],{', 'é😀', [], {}];
const KEYS = ['a', '__proto__', 'x":[', '\\', '7'];

/** Plain data of about `size` bytes, whose parts are of very unequal sizes. */
function randomValue(random, size) {
  if (size < 500) return random.pick(LEAVES);
  if (random.below(8) === 0) return '\\"['.repeat(size / 5);
  const members = [];
  for (let left = size; left > 100; ) {
    const share = Math.ceil(left * random.pick([0.01, 0.05, 0.6]));
    members.push(randomValue(random, share));
    left -= share;
  }
  return random.below(2) ? members : Object.fromEntries(members.map((member, i) => [KEYS[i] ?? `k${i}`, member]));
}

test('a large answer is the same after it has travelled in pieces', () => {
  const random = seeded();
  for (let i = 0; i < runs(4); i++) {
    const reply = { version: 1, result: { hits: [randomValue(random, 3e6), randomValue(random, 1e6)] } };
    const text = stringifyReply(reply);
    const chunks = run(writeReply(reply, deadline.memory));
    expect(chunks.length).toBeGreaterThan(4);
    expect(JSON.stringify(JSON.parse(Buffer.concat(chunks)).result)).toBe(JSON.stringify(JSON.parse(text).result));
    expect(stringifyReply(parse(Buffer.concat(chunks)))).toBe(text);
    expect(stringifyReply(run(unpack(structuredClone(run(pack(reply, []))))))).toBe(text);
  }
});

test('a large answer that is cut short is no reply', () => {
  const json = Buffer.from(stringifyReply({ version: 1, result: { hits: new Array(50_000).fill({ id: 'a}' }) } }));
  for (let cut = 1; cut < 12; cut++) expect(parse(json.subarray(0, -cut))).toBeUndefined();
});

test('a sort in steps is stable', () => {
  const random = seeded();
  const items = Array.from({ length: 5000 }, (_, place) => ({ key: random.below(300), place }));
  const byKey = (a, b) => a.key - b.key;
  expect(run(sortInSteps([...items], byKey))).toEqual(items.toSorted(byKey));
});
