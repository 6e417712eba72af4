// The example's embedder, with every vector kept in a file, since the model takes minutes over a collection.
import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readFileSync, truncateSync } from 'node:fs';

export const DIMENSIONS = 512;

const FILE = new URL('../out/embeddings.bin', import.meta.url);
/** A record is the SHA-256 of a text, and then its vector. */
const KEY_BYTES = 32;
const RECORD_BYTES = KEY_BYTES + 4 * DIMENSIONS;
const BATCH = 8;

let cache;

function readCache() {
  const vectors = new Map();
  if (!existsSync(FILE)) return vectors;
  const bytes = readFileSync(FILE);
  for (let at = 0; at + RECORD_BYTES <= bytes.length; at += RECORD_BYTES) {
    const vector = new Float32Array(bytes.buffer, bytes.byteOffset + at + KEY_BYTES, DIMENSIONS);
    vectors.set(bytes.toString('hex', at, at + KEY_BYTES), vector);
  }
  // An interrupted run may have left a part of a record.
  truncateSync(FILE, bytes.length - (bytes.length % RECORD_BYTES));
  return vectors;
}

const plain = (text) => text.replace(/\s+/g, ' ').trim();
const keyOf = (text) => createHash('sha256').update(plain(text)).digest('hex');

export async function embed(texts) {
  cache ??= readCache();
  const missing = texts.filter((text) => !cache.has(keyOf(text))).sort((a, b) => a.length - b.length);
  while (missing.length > 0) {
    const model = await import('../../../docs/examples/meaning/embedder.mjs');
    const batch = missing.splice(0, BATCH);
    mkdirSync(new URL('.', FILE), { recursive: true });
    for (const [i, numbers] of (await model.embed(batch.map(plain))).entries()) {
      const [key, vector] = [keyOf(batch[i]), Float32Array.from(numbers)];
      cache.set(key, vector);
      appendFileSync(FILE, Buffer.concat([Buffer.from(key, 'hex'), Buffer.from(vector.buffer)]));
    }
  }
  return texts.map((text) => cache.get(keyOf(text)));
}
