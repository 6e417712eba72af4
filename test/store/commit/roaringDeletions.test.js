import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { Deletions } from '../../../engine/segment/Deletions.js';
import * as plain from '../../../store/commit/plainRoaring.js';
import { decodeDeletions, encodeDeletions } from '../../../store/commit/roaringDeletions.js';
import { seeded } from '../../support/seed.js';

const require = createRequire(import.meta.url);
const wasm = require('roaring-wasm');

function loadAddon() {
  try {
    return require('roaring');
  } catch (error) {
    if (process.env.CALLA_REQUIRE_SERVICES) throw error;
  }
}

const addon = loadAddon();
const random = seeded();
const SETS = [
  [0],
  [31, 32, 65_535, 65_536],
  random.list(20_000, () => random.below(200_000)),
  random.list(70_000, (i) => i),
];

test('deletions come back from WebAssembly as they went in', () => {
  for (const docs of SETS) {
    const deletions = Deletions.NONE.with(docs);
    expect(decodeDeletions(encodeDeletions(deletions, wasm), wasm).docs().join()).toBe(deletions.docs().join());
  }
});

test('plain code writes the bytes that WebAssembly does, and reads them', () => {
  for (const docs of [...SETS, [], random.list(4096, (i) => 3 * i), random.list(4097, (i) => 3 * i)]) {
    const deletions = Deletions.NONE.with(docs);
    const bytes = Buffer.from(encodeDeletions(deletions, wasm));
    expect(bytes.equals(encodeDeletions(deletions, plain))).toBe(true);
    expect(decodeDeletions(bytes, plain).docs().join()).toBe(deletions.docs().join());
  }
});

test.skipIf(!addon)('the addon and WebAssembly read each other', () => {
  for (const docs of SETS) {
    const deletions = Deletions.NONE.with(docs);
    expect(decodeDeletions(encodeDeletions(deletions, addon), wasm).docs().join()).toBe(deletions.docs().join());
    expect(decodeDeletions(encodeDeletions(deletions, addon), plain).docs().join()).toBe(deletions.docs().join());
    expect(decodeDeletions(encodeDeletions(deletions, wasm), addon).docs().join()).toBe(deletions.docs().join());
  }
});
